package report

import (
	"fmt"
	"slices"
	"strings"

	"github.com/pca-ad/pca-ad/compare"
)

// quantity is one thing that a grid can vary.
type quantity struct {
	name, axis string // in file names, and on an axis; a quantity without a name has no plot of its own
	label      func(compare.Case) string
	// value is nil for a quantity that is no number.
	value func(compare.Case) float64
}

var quantities = []quantity{
	{"rules", "rules", func(c compare.Case) string { return string(c.Rules) + c.Data }, nil}, // one of them is empty
	{"length", "cells in a row, L", func(c compare.Case) string { return fmt.Sprint("L = ", c.Length) }, func(c compare.Case) float64 { return float64(c.Length) }},
	{"samples", "distinct inputs, N", func(c compare.Case) string { return fmt.Sprint("N = ", c.Samples) }, func(c compare.Case) float64 { return float64(c.Samples) }},
	{"bond", "bond dimension, D", func(c compare.Case) string { return fmt.Sprint("D = ", c.Bond) }, func(c compare.Case) float64 { return float64(c.Bond) }},
	{"start", "start", func(c compare.Case) string { return c.Start + " start" }, nil},
	{"ridge", "penalty, as a ridge", func(c compare.Case) string { return fmt.Sprintf("ridge %.3g", c.Ridge) }, func(c compare.Case) float64 { return c.Ridge }},
	{"", "", func(c compare.Case) string { return c.Boundary.String() + " boundary" }, nil},
	{"", "", func(c compare.Case) string { return map[bool]string{false: "per row", true: "per cell"}[c.PerCell] }, nil},
	{"", "", countingLabel, nil},
	{"", "", func(c compare.Case) string { return string(c.Objective) + " loss" }, nil},
}

// The places in quantities of the ridge, which follows from the sizes unless it is chosen, and
// of the first that a case names only where that is needed.
const (
	ridgeAt      = 5
	firstUnusual = 6
)

func countingLabel(c compare.Case) string {
	if c.Repeats == 0 {
		return "exact frequencies"
	}
	return fmt.Sprint("repeats ", c.Repeats)
}

// catalogue is a comparison's cases, with what is needed to tell them apart.
type catalogue struct {
	cases [][]compare.Summary
	// ridges has, for each case without its ridge, the ridges that it is run with.
	ridges map[compare.Case][]float64
}

func withoutRidge(c compare.Case) compare.Case {
	c.Ridge = 0
	return c
}

func newCatalogue(results *compare.Results) catalogue {
	c := catalogue{results.Cases(), map[compare.Case][]float64{}}
	for _, summaries := range c.cases {
		c.ridges[withoutRidge(summaries[0].Case)] = append(c.ridges[withoutRidge(summaries[0].Case)], summaries[0].Ridge)
	}
	return c
}

// title is a case's own line, with its loss and counting unless they are the usual, and its ridge if it has several.
func (c catalogue) title(of compare.Case) string {
	const usualRepeats = 100
	text := of.String()
	if of.Rules != "" && of.Repeats != usualRepeats && (!of.PerCell || of.Repeats != 1) {
		text += ", " + countingLabel(of)
	}
	if len(c.ridges[withoutRidge(of)]) > 1 {
		text += ", " + quantities[ridgeAt].label(of)
	}
	if of.Objective != "" && !of.Objective.Definition().Quadratic() {
		text += fmt.Sprintf(", %s loss", of.Objective)
	}
	return text
}

func (c catalogue) heading(i int) string {
	if len(c.cases) == 1 {
		return "Case: " + c.title(c.cases[i][0].Case)
	}
	return fmt.Sprintf("Case %d: %s", i+1, c.title(c.cases[i][0].Case))
}

// number is a case's, from 1.
func (c catalogue) number(of compare.Case) string {
	return fmt.Sprint(1 + slices.IndexFunc(c.cases, func(s []compare.Summary) bool { return s[0].Case == of }))
}

// labels names each of the first cases by its number and by what sets it apart, and says what all share.
func (c catalogue) labels(count int) (shared string, labels []string) {
	cases := first(c.cases, count)
	traits := make([][]string, len(cases))
	for at, q := range quantities {
		common := q.label(cases[0][0].Case)
		varies := slices.ContainsFunc(cases, func(s []compare.Summary) bool { return q.label(s[0].Case) != common })
		if !varies && at < ridgeAt {
			shared += ", " + common
		}
		for i, summaries := range cases {
			own := summaries[0].Case
			if varies && (at < ridgeAt || at == ridgeAt && len(c.ridges[withoutRidge(own)]) > 1 || at >= firstUnusual && q.label(own) != common) {
				traits[i] = append(traits[i], q.label(own))
			}
		}
	}
	for i := range cases {
		labels = append(labels, fmt.Sprintf("%d. %s", i+1, strings.Join(traits[i], ", ")))
	}
	return shared, labels
}
