// Command bench prints pca-ad's peak memory, its gain from a second core, and how many times
// faster it is than the same work in NumPy and PyTorch, or in another build of the command.
// Run it from the project's root: go run ./bench
package main

import (
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/pca-ad/pca-ad/internal/engine/kernel"
)

var (
	table = []job{
		{oneSweep, 20, 20000, 8}, {oneSweep, 20, 20000, 16}, {oneSweep, 100, 5000, 8},
		{fullGradient, 20, 20000, 8}, {fullGradient, 100, 5000, 8}, {adamStep, 20, 20000, 8},
	}
	memoryTable = []job{{oneSweep, 20, 20000, 8}, {oneSweep, 100, 20000, 8}, {oneSweep, 1000, 2000, 8}}
	coresTable  = []job{{oneSweep, 100, 20000, 8}, {fullGradient, 100, 20000, 8}}
)

func main() {
	python := flag.String("python", "python3", "a Python with numpy, scipy and torch; empty leaves the baseline out")
	script := flag.String("baseline", "bench/baseline/baseline.py", "the baseline's script")
	against := flag.String("against", "", "the `path` of another build of pca-ad, to measure beside this one")
	flag.Parse()
	if err := printTables(*python, *script, *against); err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}

func printTables(python, script, against string) error {
	scratch, err := os.MkdirTemp("", "pca-ad-bench")
	if err != nil {
		return err
	}
	defer func() { _ = os.RemoveAll(scratch) }()
	ours := filepath.Join(scratch, "pca-ad.exe")
	if output, err := exec.Command("go", "build", "-o", ours, "github.com/pca-ad/pca-ad/cmd/pca-ad").CombinedOutput(); err != nil {
		return fmt.Errorf("building the command: %w: %s", err, output)
	}
	fmt.Printf("%s, %s kernels, one thread unless a table says otherwise\n", runtime.Version(), kernel.Name())
	// Memory comes first, because a child's peak begins at this process's size.
	if err := printMemory(ours, against); err != nil {
		return err
	}
	if err := printRaces("one core | two cores", coresTable, command{ours, 1}, command{ours, 2}, scratch); err != nil {
		return err
	}
	if against != "" {
		if err := printRaces("other build | this build", table, command{against, 1}, command{ours, 1}, scratch); err != nil {
			return err
		}
	}
	if python == "" {
		return nil
	}
	return printBaseline(python, script)
}

func printHead(columns string) {
	fmt.Printf("\n| %s |\n|%s\n", columns, strings.Repeat("---|", 1+strings.Count(columns, "|")))
}

func printMemory(ours, against string) error {
	paths, columns := []string{ours}, "peak memory of train at L, N, D | this build"
	if against != "" {
		paths, columns = append(paths, against), columns+" | other build"
	}
	printHead(columns)
	for _, j := range memoryTable {
		row := "| " + j.size() + " |"
		for _, path := range paths {
			process, err := command{path, 1}.train(j)
			if err != nil {
				return err
			}
			row += fmt.Sprintf(" %.0f MB |", peakBytes(process)/1e6)
		}
		fmt.Println(row)
	}
	return nil
}

func printRow(j job, slow, fast float64) {
	fmt.Printf("| %s | %s | %.4g ms | %.3g ms | %.3g |\n", titles[j.work], j.size(), 1000*slow, 1000*fast, slow/fast)
}

func printRaces(columns string, jobs []job, slow, fast command, scratch string) error {
	printHead("work | L, N, D | " + columns + " | times faster")
	for _, j := range jobs {
		seconds, err := race(j, slow, fast, scratch)
		if err != nil {
			return err
		}
		printRow(j, seconds[0], seconds[1])
	}
	return nil
}

func printBaseline(python, script string) error {
	runtime.GOMAXPROCS(1)
	printHead("work | L, N, D | baseline | pca-ad | times faster")
	baselines := map[string]map[string]float64{}
	for _, j := range table {
		if baselines[j.size()] == nil {
			seconds, err := baseline(python, script, j)
			if err != nil {
				return err
			}
			baselines[j.size()] = seconds
		}
		ours, err := median(j)
		if err != nil {
			return err
		}
		printRow(j, baselines[j.size()][j.work], ours)
	}
	return nil
}

// baseline returns the baseline's best time for each kind of work.
func baseline(python, script string, size job) (seconds map[string]float64, err error) {
	command := exec.Command(python, "-B", script, strconv.Itoa(size.length), strconv.Itoa(size.samples), strconv.Itoa(size.bond))
	command.Stderr = os.Stderr
	output, err := command.Output()
	if err != nil {
		return nil, errors.Join(err, fmt.Errorf("%s could not run %s: it needs numpy, scipy and torch; -python names another Python", python, script))
	}
	return seconds, json.Unmarshal(output, &seconds)
}

// median repeats a job for a second. Setting our median against the baseline's best understates the ratio.
func median(j job) (float64, error) {
	run, err := j.prepare()
	var times []float64
	for began := time.Now(); err == nil && (len(times) < 5 || time.Since(began) < time.Second); {
		at := time.Now()
		err = run()
		times = append(times, time.Since(at).Seconds())
	}
	if err != nil {
		return 0, err
	}
	slices.Sort(times)
	return times[len(times)/2], nil
}
