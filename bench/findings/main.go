// Command findings measures the tables that open docs/results.md, on random mixtures of two rules:
//
//	go run ./bench/findings order     which of order, gauge and exact solve makes a sweep fast
//	go run ./bench/findings lengths   the longest row that each method, loss and start learns
package main

import (
	"cmp"
	"context"
	"errors"
	"flag"
	"fmt"
	"log"
	"runtime"

	"github.com/pca-ad/pca-ad/compare"
	"github.com/pca-ad/pca-ad/internal/random"
	"github.com/pca-ad/pca-ad/optimizers"
)

func main() {
	seed := flag.Uint64("seed", 1, "draws the mixtures")
	rules := flag.String("rules", "", "one mixture in place of random ones, with a seed for each")
	count := flag.Int("mixtures", 30, "mixtures for order")
	flag.Parse()
	log.SetFlags(0)
	runtime.GOMAXPROCS(1)
	mixture := func(i int) string { return cmp.Or(*rules, randomMixture(*seed, i)) }
	var err error
	switch flag.Arg(0) {
	case "order":
		err = printOrder(mixture, *count)
	case "lengths":
		err = printLengths(mixture)
	default:
		err = errors.New("usage: findings [-seed N] [-rules MIXTURE] [-mixtures N] order|lengths")
	}
	if err != nil {
		log.Fatal(err)
	}
}

// randomMixture is the i-th pair of rules of a seed, any two of the 256, at 0.7 and 0.3.
func randomMixture(seed uint64, i int) string {
	rules := random.New(seed, fmt.Sprint("mixture ", i)).Perm(256)
	return fmt.Sprintf("%d:0.7,%d:0.3", rules[0], rules[1])
}

// trial is one problem at a bond of 8, with 100 steps counted per input.
type trial struct {
	rules, start    string
	length, samples int
	seed            uint64
	seconds         float64
	// patient runs ignore their tolerance, so that a plateau does not end them.
	patient bool
}

// run makes a run of each optimizer, which ends at the target.
func (t trial) run(specs ...string) ([]compare.Run, error) {
	results, err := compare.Runner{}.Compare(context.Background(), compare.Grid{
		Optimizers: specs, Starts: []string{t.start}, Bonds: []int{8}, Rules: []string{t.rules}, Lengths: []int{t.length}, Samples: []int{t.samples},
		Repeats: 100, FirstSeed: t.seed, Seeds: 1, Budget: optimizers.Budget{Seconds: t.seconds}, FixedTolerance: t.patient,
		Probe: compare.Probe{Tests: 500, StopAt: compare.DefaultTarget},
	}, compare.Goal{Epsilon: compare.DefaultTarget}, 0)
	if err != nil {
		return nil, err
	}
	return results.Runs, nil
}
