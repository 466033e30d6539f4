package dataset

import (
	"bytes"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/pca-ad/pca-ad/internal/random"
	"github.com/pca-ad/pca-ad/pca/automaton"
)

// Exact is the Repeats of a Recipe that asks for the true probabilities instead of counted steps.
const Exact = 0

// maxEnumerated bounds the pairs that exact frequencies may list under per-cell rules,
// where an input has up to 2^L outputs.
const maxEnumerated = 1 << 24

// Recipe says how to generate data. The same recipe always gives the same data.
type Recipe struct {
	Automaton automaton.Automaton
	Length    int
	Samples   int // distinct inputs; all 2^Length if there are fewer
	Repeats   int // steps counted per input, or Exact
	Seed      uint64
}

// Size returns the number of inputs that the recipe gives, and a bound on its pairs.
func (r Recipe) Size() (samples int, pairs float64) {
	rows := math.Ldexp(1, r.Length)
	samples = r.Samples
	if rows < float64(samples) {
		samples = int(rows)
	}
	outputs := float64(len(r.Automaton.Mixture))
	if r.Automaton.PerCell && outputs > 1 {
		outputs = rows
	}
	if r.Repeats != Exact {
		outputs = min(outputs, float64(r.Repeats))
	}
	return samples, float64(samples) * outputs
}

// Validate reports what Generate would refuse.
func (r Recipe) Validate() error {
	switch _, pairs := r.Size(); {
	case r.Length < 1 || r.Length > automaton.MaxLength:
		return fmt.Errorf("the length is %d: it must be from 1 to %d", r.Length, automaton.MaxLength)
	case r.Samples < 1:
		return fmt.Errorf("the number of samples is %d: it must be 1 or more", r.Samples)
	case r.Repeats < 0:
		return fmt.Errorf("the number of repeats is %d: it must be 1 or more, or exact", r.Repeats)
	case r.Automaton.PerCell && r.Repeats == Exact && pairs > maxEnumerated:
		return fmt.Errorf("exact frequencies of per-cell rules list up to 2^%d outputs per input: count some repeats instead", r.Length)
	}
	return r.Automaton.Mixture.Validate()
}

// Generate draws distinct inputs, steps each one, and counts its outputs.
func Generate(recipe Recipe) (*Dataset, error) {
	if err := recipe.Validate(); err != nil {
		return nil, err
	}
	samples, pairs := recipe.Size()
	data := empty(recipe.Length, samples)
	if !recipe.Automaton.PerCell { // the bound is then close, and growing would leave several times as much garbage
		data.outputs = make([]uint8, 0, int(pairs)*recipe.Length)
	}
	rng := random.New(recipe.Seed, "outputs")
	var outputs []outcome
	for _, input := range distinctRows(samples, recipe.Length, random.New(recipe.Seed, "inputs")) {
		outputs = recipe.outputs(outputs[:0], input, rng)
		slices.SortStableFunc(outputs, func(a, b outcome) int { return bytes.Compare(a.row, b.row) })
		weight := 0.0
		for i, output := range outputs {
			weight += output.weight
			if weight > 0 && (i+1 == len(outputs) || !bytes.Equal(outputs[i+1].row, output.row)) {
				data.addOutput(output.row, weight)
				weight = 0
			}
		}
		data.closeInput(input)
	}
	return data, nil
}

type outcome struct {
	row    automaton.Row
	weight float64
}

// outputs appends an input's outputs, which may repeat.
func (r Recipe) outputs(list []outcome, input automaton.Row, rng *rand.Rand) []outcome {
	truth := r.Automaton
	switch {
	case truth.PerCell && r.Repeats == Exact:
		return enumerate(list, truth, input)
	case truth.PerCell:
		for range r.Repeats {
			list = append(list, outcome{truth.Step(input, rng), 1})
		}
		return list
	}
	// A multinomial draw, as one binomial draw per rule from the steps still left.
	steps, chance := float64(r.Repeats), 1.0
	for i, component := range truth.Mixture {
		weight := steps
		switch {
		case r.Repeats == Exact:
			weight = component.Probability
		case i+1 < len(truth.Mixture) && steps > 0 && component.Probability < chance:
			weight = distuv.Binomial{N: steps, P: component.Probability / chance, Src: rng}.Rand()
		}
		steps, chance = steps-weight, chance-component.Probability
		list = append(list, outcome{component.Pattern.Step(input, truth.Boundary), weight})
	}
	return list
}

// enumerate appends every output that per-cell draws can give, with its probability.
func enumerate(list []outcome, truth automaton.Automaton, input automaton.Row) []outcome {
	outcomes := truth.Outcomes(input)
	list = append(list, outcome{outcomes[0], 1})
	for site, usual := range outcomes[0] {
		other := 0.0
		for i, row := range outcomes {
			if row[site] != usual {
				other += truth.Mixture[i].Probability
			}
		}
		if other == 0 {
			continue
		}
		for i := range len(list) {
			flipped := slices.Clone(list[i].row)
			flipped[site] ^= 1
			list = append(list, outcome{flipped, list[i].weight * other})
			list[i].weight *= 1 - other
		}
	}
	return list
}

// distinctRows draws count different rows, and sorts them.
func distinctRows(count, length int, rng *rand.Rand) []automaton.Row {
	rows := make([]automaton.Row, 0, count)
	if length > 62 {
		for len(rows) < count {
			for len(rows) < count {
				rows = append(rows, automaton.RandomRow(length, rng))
			}
			slices.SortFunc(rows, func(a, b automaton.Row) int { return bytes.Compare(a, b) })
			rows = slices.CompactFunc(rows, func(a, b automaton.Row) bool { return bytes.Equal(a, b) })
		}
		return rows
	}
	// Floyd's sampling without replacement.
	chosen, numbers := make(map[uint64]bool, count), make([]uint64, 0, count)
	for top := uint64(1)<<length - uint64(count); len(numbers) < count; top++ {
		number := rng.Uint64N(top + 1)
		if chosen[number] {
			number = top
		}
		chosen[number], numbers = true, append(numbers, number)
	}
	slices.Sort(numbers)
	cells := make(automaton.Row, count*length)
	for i, number := range numbers {
		row := cells[i*length : (i+1)*length]
		for site := range row {
			row[site] = uint8(number >> (length - 1 - site) & 1)
		}
		rows = append(rows, row)
	}
	return rows
}
