package compare

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/pca-ad/pca-ad/internal/display/words"
	"github.com/pca-ad/pca-ad/optimizers"
)

// Warnings lists what a reader should know before trusting the runs.
func Warnings(runs []Run) []string { return warnings(runs, nil) }

// warnings also sets the runs against the machine that would make them now, if that is given.
func warnings(runs []Run, now *Machine) []string {
	machines := map[Machine]bool{}
	var ended []*Run
	for _, run := range pointers(runs) {
		machines[run.Machine] = true
		if run.Stop == optimizers.Diverged || run.Stop == optimizers.Stalled || run.Stop == optimizers.Failed {
			ended = append(ended, run)
		}
	}
	list := append(machineWarnings(slices.Collect(maps.Keys(machines)), now), pluginWarnings(runs, now != nil)...)
	for _, group := range groupBy(ended, func(r *Run) [2]string { return [2]string{r.Optimizer, string(r.Stop)} }) {
		text := fmt.Sprintf("%s %s in %s", group[0].Optimizer, group[0].Stop, words.Counted(len(group), "run"))
		if group[0].Error != "" {
			text += ": " + group[0].Error
		}
		list = append(list, text)
	}
	for _, group := range groupBy(pointers(runs), func(r *Run) Case { return r.Case }) {
		list = append(list, caseWarnings(group)...)
	}
	return list
}

const advice = "; compare --fresh makes them all again"

// pluginWarnings finds runs from different sources of one plug-in, or, if that is asked, from another than is registered.
func pluginWarnings(runs []Run, againstRegistered bool) (list []string) {
	digests := map[string][]string{}
	for _, run := range pointers(runs) {
		if name, _, _ := strings.Cut(run.Settings, ":"); run.Plugin != nil && !slices.Contains(digests[name], run.Plugin.Digest) {
			digests[name] = append(digests[name], run.Plugin.Digest)
		}
	}
	for _, name := range slices.Sorted(maps.Keys(digests)) {
		if was := digests[name]; len(was) > 1 {
			list = append(list, fmt.Sprintf("the runs of %s were made with different builds of its plug-in (%s)%s", name, strings.Join(was, "; "), advice))
		} else if now, err := optimizers.Lookup(name); againstRegistered && err == nil && now.Plugin != was[0] {
			list = append(list, fmt.Sprintf("the stored runs of %s come from another build of its plug-in (%s, and now %s)%s", name, was[0], cmp.Or(now.Plugin, "none"), advice))
		}
	}
	return list
}

func machineWarnings(machines []Machine, now *Machine) []string {
	list := []string{}
	distinct := func(machines []Machine, describe func(Machine) string) (texts []string) {
		for _, m := range machines {
			texts = append(texts, describe(m))
		}
		return slices.Compact(slices.Sorted(slices.Values(texts)))
	}
	if processors := distinct(machines, func(m Machine) string { return fmt.Sprintf("%s (%s kernels)", m.Processor, m.Kernel) }); len(processors) > 1 {
		list = append(list, "the times come from different processors, so they cannot be compared: "+strings.Join(processors, "; "))
	}
	if slices.ContainsFunc(machines, func(m Machine) bool { return m.Jobs > 1 }) {
		list = append(list, "some runs shared their machine with others (--jobs), which disturbs times but no other number")
	}
	for _, trait := range []struct {
		text     string
		describe func(Machine) string
	}{
		{"--threads", func(m Machine) string { return fmt.Sprint(m.Threads) }},
		{"builds of the program", Machine.build},
	} {
		switch values := distinct(machines, trait.describe); {
		case len(values) > 1:
			list = append(list, fmt.Sprintf("the runs were made with different %s (%s)%s", trait.text, strings.Join(values, "; "), advice))
		case len(values) == 1 && now != nil && values[0] != trait.describe(*now):
			list = append(list, fmt.Sprintf("the stored runs and this command have different %s (%s, and now %s)%s", trait.text, values[0], trait.describe(*now), advice))
		}
	}
	return list
}

func (m Machine) build() string {
	if m.Build == "" {
		return "a build from before they were recorded"
	}
	return "build " + m.Build
}

// caseWarnings looks at the runs of one case.
func caseWarnings(runs []*Run) (list []string) {
	c := runs[0].Case
	sameData := c.Rules == "" || c.Repeats == 0 && float64(c.Samples) == math.Ldexp(1, c.Length)
	if sameData && c.StartFingerprint != "" && slices.ContainsFunc(runs, func(r *Run) bool { return r.Seed != runs[0].Seed }) {
		list = append(list, fmt.Sprintf("every seed of %s has the same data and start, so only the timing varies, and the order of any minibatches: "+
			"its intervals say nothing about other data or starts", c))
	}
	if slices.ContainsFunc(runs, func(r *Run) bool {
		return r.Budget.Steps != runs[0].Budget.Steps || r.Budget.Seconds != runs[0].Budget.Seconds
	}) {
		list = append(list, fmt.Sprintf("the runs on %s had different budgets, so a miss does not mean the same for each", c))
	}
	return list
}
