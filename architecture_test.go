package pcaad_test

import (
	"os/exec"
	"slices"
	"strings"
	"testing"
)

// order lists the packages from the top down. Imports point down it, never up.
var order = strings.Fields(`cmd/pca-ad cmd/pca-ad/cli compare/paper compare/slurm compare/report compare
	train start start/pooled start/grown sweep optimizers/plugin optimizers internal/engine/manifold graph pca/law pca/measure internal/engine/network pca/mpo pca/dataset pca/automaton
	internal/engine/transfer internal/engine/gauge internal/engine/trellis internal/engine/kernel`)

func TestImportsPointDown(t *testing.T) {
	output, err := exec.Command("go", "list", "-f", `{{.ImportPath}} {{join .Deps " "}}`, "./...").Output()
	if err != nil {
		t.Fatal(err)
	}
	seen := 0
	for line := range strings.Lines(strings.ReplaceAll(string(output), "github.com/pca-ad/pca-ad/", "")) {
		names := strings.Fields(line)
		place := slices.Index(order, names[0])
		if place < 0 {
			continue
		}
		seen++
		for _, dependency := range names[1:] {
			if slices.Contains(order[:place], dependency) {
				t.Errorf("%s depends on %s, which lies above it", names[0], dependency)
			}
		}
	}
	if seen != len(order) {
		t.Errorf("found %d of the %d packages", seen, len(order))
	}
}
