package main

import (
	"fmt"
	"strings"

	"github.com/pca-ad/pca-ad/compare"
	"github.com/pca-ad/pca-ad/internal/display/page"
)

// entrants lists, for each start, the optimizers that are set against the sweep.
var entrants = [][2]string{
	{"identity", `sweep:solve=gradient sweep:gauge=false sweep:solve=gradient,gauge=false
		jacobi riemannian:revive=false riemannian muon soap adam adamw lbfgs sgd`},
	{"positive", "riemannian muon:loss=likelihood soap:loss=likelihood adam:loss=likelihood adamw:loss=likelihood"},
}

// printOrder races the entrants at the paper's size, on mixtures that the sweep solves.
func printOrder(mixture func(int) string, count int) error {
	for _, entry := range entrants {
		specs, drawn := strings.Fields(entry[1]), 0
		byOptimizer := make([][]compare.Run, 1+len(specs))
		for ; len(byOptimizer[0]) < count; drawn++ {
			t := trial{rules: mixture(drawn), start: entry[0], length: 20, samples: 20000, seed: uint64(drawn + 1), seconds: 2}
			first, err := t.run("sweep")
			if err != nil {
				return err
			}
			if !first[0].Reached() {
				continue
			}
			t.patient = true
			runs, err := t.run(append([]string{"sweep"}, specs...)...)
			if err != nil {
				return err
			}
			for i, run := range runs {
				byOptimizer[i] = append(byOptimizer[i], run)
			}
		}
		fmt.Printf("\nFrom the %s start, the sweep solves %d of %d mixtures.\n\n", entry[0], count, drawn)
		fmt.Println("| optimizer | solved | steps | passes | ms (quartiles) | time / sweep's (95% interval) | most steps over the sweep's |\n|---|---|---|---|---|---|---|")
		for _, runs := range byOptimizer {
			printRow(runs, byOptimizer[0])
		}
	}
	return nil
}

func printRow(runs, sweeps []compare.Run) {
	s, extra := compare.Pooled(runs, sweeps), 0.0
	for i, run := range runs {
		if run.Reached() {
			extra = max(extra, float64(run.StepsToTarget-sweeps[i].StepsToTarget))
		}
	}
	time, ratio := s.SecondsToTarget, s.Ratio
	fmt.Printf("| `%s` | %d of %d | %s | %s | %s (%s to %s) | %s (%s to %s) | %.0f |\n", s.Optimizer, s.Reached, s.Runs,
		page.Number(s.StepsToTarget.Median, 4), page.Number(s.PassesToTarget.Median, 3),
		page.Number(1000*time.Median, 3), page.Number(1000*time.Lower, 3), page.Number(1000*time.Upper, 3),
		page.Number(ratio.Value, 3), page.Number(ratio.Low, 3), page.Number(ratio.High, 3), extra)
}
