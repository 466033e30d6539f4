package main

import (
	"fmt"
	"strings"

	"github.com/pca-ad/pca-ad/optimizers"
	"github.com/pca-ad/pca-ad/start"
)

var (
	ladder  = []int{10, 20, 30, 40, 60, 100, 200, 400}
	starts  = []string{"identity", "positive", "normal"}
	methods = strings.Fields(`sweep sweep:sites=2 sweep:solve=gradient riemannian riemannian:revive=false jacobi muon soap adam adamw lbfgs sgd
		muon:loss=likelihood soap:loss=likelihood adam:loss=likelihood adamw:loss=likelihood lbfgs:loss=likelihood sgd:loss=likelihood`)
)

// mixtures is how many are tried at each length. A method must learn most.
const mixtures = 5

func printLengths(mixture func(int) string) error {
	fmt.Printf("| optimizer | %s |\n|---|---|---|---|\n", strings.Join(starts, " | "))
	for _, method := range methods {
		spec, err := optimizers.ParseSpec(method)
		if err != nil {
			return err
		}
		row := "| `" + method + "` |"
		for _, name := range starts {
			cell := ""
			if _, unsuited := start.Find(name, spec.Loss("")); unsuited == nil {
				if cell, err = longest(method, name, mixture); err != nil {
					return err
				}
			}
			row += " " + cell + " |"
		}
		fmt.Println(row)
	}
	return nil
}

// longest climbs the ladder until the method misses most of the mixtures, with a second for every 20 cells.
func longest(method, from string, mixture func(int) string) (string, error) {
	learned := "none"
	for _, length := range ladder {
		hits, misses := 0, 0
		for i := 0; 2*max(hits, misses) < mixtures; i++ {
			runs, err := trial{rules: mixture(i), start: from, length: length, samples: 5000, seed: uint64(i + 1), seconds: float64(length) / 20}.run(method)
			if err != nil {
				return "", err
			}
			if runs[0].Reached() {
				hits++
			} else {
				misses++
			}
		}
		if misses > hits {
			return learned, nil
		}
		learned = fmt.Sprint(length)
	}
	return learned + " or more", nil
}
