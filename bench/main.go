// Command bench times pca-ad beside the same work in NumPy and PyTorch, both on one thread,
// and prints how many times faster it is. Run it from the project's root: go run ./bench
package main

import (
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"runtime"
	"slices"
	"strconv"
	"time"

	"github.com/pca-ad/pca-ad/internal/engine/kernel"
)

var table = []struct {
	title string
	job
	required, aim int
}{
	{"one sweep", job{oneSweep, 20, 20000, 8}, 100, 200},
	{"one sweep", job{oneSweep, 20, 20000, 16}, 40, 80},
	{"one sweep, long chain", job{oneSweep, 100, 5000, 8}, 6, 12},
	{"full-batch loss and gradient", job{fullGradient, 20, 20000, 8}, 150, 300},
	{"one Adam step, batch 128", job{adamStep, 20, 20000, 8}, 10, 20},
}

func main() {
	python := flag.String("python", "python3", "a Python with numpy, scipy and torch")
	script := flag.String("baseline", "bench/baseline/baseline.py", "the baseline's script")
	flag.Parse()
	if err := printTable(*python, *script); err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}

func printTable(python, script string) error {
	runtime.GOMAXPROCS(1)
	fmt.Printf("%s, %s kernels, one thread\n\n", runtime.Version(), kernel.Name())
	fmt.Println("| work | L, N, D | baseline | pca-ad | times faster | required | aim |\n|---|---|---|---|---|---|---|")
	baselines := map[job]map[string]float64{}
	for _, row := range table {
		size := job{"", row.length, row.samples, row.bond}
		if baselines[size] == nil {
			seconds, err := baseline(python, script, size)
			if err != nil {
				return err
			}
			baselines[size] = seconds
		}
		ours, err := median(row.job)
		if err != nil {
			return err
		}
		theirs := baselines[size][row.work]
		fmt.Printf("| %s | %d, %d, %d | %.4g ms | %.3g ms | %.1f | %d | %d |\n",
			row.title, row.length, row.samples, row.bond, 1000*theirs, 1000*ours, theirs/ours, row.required, row.aim)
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
