package main

import (
	"encoding/csv"
	"errors"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
)

// rounds is how often each command runs. They take turns, so that a busy moment hits all alike.
const rounds = 7

// command is a build of pca-ad, with a number of threads.
type command struct {
	path    string
	threads int
}

// train runs "train --start identity" at the job's size, with more flags.
func (c command) train(j job, flags ...string) (*os.ProcessState, error) {
	args := fmt.Sprintf("train --start identity --length %d --samples %d --bond %d --threads %d", j.length, j.samples, j.bond, c.threads)
	process := exec.Command(c.path, append(strings.Fields(args), flags...)...)
	if output, err := process.CombinedOutput(); err != nil {
		return nil, fmt.Errorf("%s %s: %w: %s", c.path, args, err, output)
	}
	return process.ProcessState, nil
}

// stepSeconds is the mean time of a job's steps after the first, which touches its memory.
// A full gradient is a step of SGD on all inputs.
func (c command) stepSeconds(j job, scratch string) (float64, error) {
	spec, steps, history := specs[j.work], 6, filepath.Join(scratch, "history.csv")
	if j.work == fullGradient {
		spec = "sgd:batch=all"
	}
	if j.length <= 20 && j.bond <= 8 {
		steps = map[bool]int{false: 200, true: 1000}[j.work == adamStep]
	}
	_, err := c.train(j, "--optimizer", spec, "--steps", strconv.Itoa(steps), "--ridge", "0.05", "--tolerance", "0", "--tests", "1", "--history", history)
	if err != nil {
		return 0, err
	}
	text, err := os.ReadFile(history)
	rows, parseErr := csv.NewReader(strings.NewReader(string(text))).ReadAll()
	if err := errors.Join(err, parseErr); err != nil || len(rows) < 4 || rows[len(rows)-1][0] != strconv.Itoa(steps) {
		return 0, errors.Join(err, fmt.Errorf("%s did not take %d steps of %s", c.path, steps, spec))
	}
	first, firstErr := strconv.ParseFloat(rows[2][1], 64) // after the header and step 0
	last, lastErr := strconv.ParseFloat(rows[len(rows)-1][1], 64)
	return (last - first) / float64(steps-1), errors.Join(firstErr, lastErr)
}

// race returns the best time of a step in each of two commands, because other work only ever adds time.
func race(j job, slow, fast command, scratch string) (seconds [2]float64, err error) {
	seconds = [2]float64{math.Inf(1), math.Inf(1)}
	for range rounds {
		for i, c := range []command{slow, fast} {
			time, err := c.stepSeconds(j, scratch)
			if err != nil {
				return seconds, err
			}
			seconds[i] = min(seconds[i], time)
		}
	}
	return seconds, nil
}
