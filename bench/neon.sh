#!/usr/bin/env bash
# Estimates, with llvm-mca, the share of the multiply-add peak that each NEON inner loop reaches.
# Run it from the project's root. It needs LLVM 19 or later; LLVM=-19 picks Debian's suffixed tools.
set -euo pipefail
cpus=(neoverse-n1 neoverse-v1 neoverse-v2 apple-m1)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
GOOS=linux GOARCH=arm64 go test -c -o "$scratch/kernel" ./internal/engine/kernel

# loop prints a routine's first loop to end, which is its innermost.
loop() {
	"llvm-objdump${LLVM:-}" -d --no-show-raw-insn --disassemble-symbols="github.com/pca-ad/pca-ad/internal/engine/kernel.$1.abi0" "$scratch/kernel" |
		awk '$1 ~ /^[0-9a-f]+:$/ && !done {
			place["0x" substr($1, 1, length($1) - 1)] = ++n; $1 = ""; line[n] = $0
			if ($2 ~ /^b\./ && $3 in place) { print "top:"; for (i = place[$3]; i < n; i++) print line[i]; print $2, "top"; done = 1 }
		}'
}

# rate prints a loop's multiply-add instructions per cycle.
rate() {
	"llvm-mca${LLVM:-}" -mtriple=aarch64 -mcpu="$2" -iterations=1000 "$scratch/$1.s" |
		awk -v count="$(grep -c fmla "$scratch/$1.s")" '/^Total Cycles/ { print 1000 * count / $3 }'
}

loop peakNEON >"$scratch/peakNEON.s"
echo "| loop |$(printf ' %s |' "${cpus[@]}")"
echo "|---|$(printf -- '---|%.0s' "${cpus[@]}")"
for routine in productNEON streamRowsNEON streamStepsNEON sparseNEONx5 hadamardNEONx5; do
	loop $routine >"$scratch/$routine.s"
	printf '| `%s` |' $routine
	for cpu in "${cpus[@]}"; do
		awk -v own="$(rate $routine "$cpu")" -v peak="$(rate peakNEON "$cpu")" 'BEGIN { printf " %.0f%% |", 100 * own / peak }'
	done
	echo
done
