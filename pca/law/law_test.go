package law_test

import (
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/pca-ad/pca-ad/internal/random"
	"github.com/pca-ad/pca-ad/internal/testkit"
	"github.com/pca-ad/pca-ad/pca/automaton"
	"github.com/pca-ad/pca-ad/pca/dataset"
	"github.com/pca-ad/pca-ad/pca/law"
	"github.com/pca-ad/pca-ad/pca/measure"
	"github.com/pca-ad/pca-ad/pca/mpo"
)

func ExampleIdentify() {
	name := law.Identify(law.Counts{{95, 5}, {4, 96}, {6, 94}, {5, 95}, {95, 5}, {5, 95}, {3, 97}, {93, 7}})
	fmt.Println(name.Family, name.Rule, name.Chances[0])
	// Output: noisy 110 0.05
}

var boundaries = []*automaton.Boundary{nil, new(automaton.Zero), new(automaton.Periodic), new(automaton.Frozen)}

func row(number, length int) automaton.Row {
	cells := make(automaton.Row, length)
	for i := range cells {
		cells[i] = uint8(number >> i & 1)
	}
	return cells
}

// randomLaw has parts, a memory or hidden states.
func randomLaw(rng *rand.Rand) *law.Law {
	l := &law.Law{Radius: 1 + rng.IntN(4)/3, Boundary: boundaries[rng.IntN(4)], Seam: law.Closed}
	parts, states := 1, 1
	switch rng.IntN(4) {
	case 0:
		parts = 2
	case 1:
		states = 2
	case 2:
		if l.Memory, l.Mirrored = 1+rng.IntN(2), rng.IntN(2) == 0; l.Memory == 1 && l.Radius == 1 {
			l.Seam = []law.Seam{law.Closed, law.Old, law.InPlace}[rng.IntN(3)]
		}
	}
	l.Counts = make(law.Counts, 1<<(2*l.Radius+1))
	for range parts {
		part := law.Part{Weight: 1 / float64(parts), First: slices.Repeat([]float64{1 / float64(states)}, states), Counts: make(law.Counts, len(l.Counts)<<l.Memory)}
		for range len(part.Counts) * states {
			chances := make([]float64, 2*states)
			for i := range chances {
				chances[i] = rng.Float64()
			}
			floats.Scale(1/floats.Sum(chances), chances)
			part.Steps = append(part.Steps, chances...)
		}
		l.Parts = append(l.Parts, part)
	}
	return l
}

func TestALawOfRulesIsTheirAutomaton(t *testing.T) {
	rng := random.New(1, "rules")
	for trial := range 30 {
		truth := automaton.Automaton{Mixture: testkit.Must(automaton.ParseMixture(random.RulePair(rng, 1+trial%8))), Boundary: automaton.Boundary(trial % 3)}
		l := &law.Law{Radius: 1, Boundary: &truth.Boundary, Seam: law.Closed, Evidence: law.Evidence{Counts: make(law.Counts, 8)}}
		for _, component := range truth.Mixture {
			var chances []float64
			for k := range 8 {
				chances = append(chances, float64(component.Pattern[0]>>k&1))
			}
			l.Parts = append(l.Parts, law.Table(chances))
			l.Parts[len(l.Parts)-1].Weight = component.Probability
		}
		for _, length := range []int{1, 2, 3, 9, 41, 100} {
			arrays, note := l.Arrays(length, 64)
			input := automaton.RandomRow(length, rng)
			for _, output := range append(truth.Outcomes(input), automaton.RandomRow(length, rng)) {
				testkit.Near(t, truth.Mixture.String()+note, arrays.Weight(input, output), truth.Probability(input, output), 1e-12)
				testkit.Near(t, "stepper", math.Exp(l.Stepper(l.Boundary).LogProbability(input, output)), truth.Probability(input, output), 1e-12)
			}
		}
	}
}

func TestArraysStepperAndDrawsAgreeWithEnumeration(t *testing.T) {
	const draws = 3000
	rng := random.New(2, "laws")
	for range 60 {
		l, length := randomLaw(rng), 2+rng.IntN(4)
		stepper, input, total, drawn := l.Stepper(l.Boundary), automaton.RandomRow(length, rng), 0.0, map[string]float64{}
		arrays, note := l.Arrays(length, mpo.MaxBond)
		for y := range 1 << length {
			total += arrays.Weight(input, row(y, length))
		}
		for range draws {
			drawn[stepper.Step(input, rng).String()] += 1.0 / draws
		}
		given := mpo.NewSampler(stepper.Given(input))
		for y := range 1 << length {
			output := row(y, length)
			chance := math.Exp(stepper.LogProbability(input, output))
			testkit.Near(t, "arrays"+note, arrays.Weight(input, output)/total, chance, 1e-12)
			testkit.Near(t, "given", math.Exp(testkit.Must(given.LogProbabilities([]automaton.Row{input}, []automaton.Row{output}))[0]), chance, 1e-12)
			testkit.Near(t, "drawn", drawn[output.String()], chance, 5*math.Sqrt(chance/draws)+1e-3*min(1, 1e9*chance)+1e-12)
		}
	}
}

func TestLongArraysMeasureAsTheLawDoes(t *testing.T) {
	testkit.Slow(t)
	rng := random.New(3, "laws")
	for range 25 {
		l, length := randomLaw(rng), []int{12, 45, 70}[rng.IntN(3)]
		arrays, note := l.Arrays(length, 64)
		var pairs dataset.Builder
		for range 3 {
			input := automaton.RandomRow(length, rng)
			testkit.Must(0, pairs.Add(input, l.Stepper(l.Boundary).Step(input, rng), 1))
		}
		if data := testkit.Must(pairs.Dataset()); note == "" {
			testkit.Near(t, "likelihood", float64(l.Likelihood(data)), float64(testkit.Must(measure.Likelihood(data)(arrays))), 1e-9)
			if !l.Coupled() { // a closed seam leaves the arrays a little short of normalised
				testkit.Near(t, "loss", float64(l.SquaredLoss(data)), float64(testkit.Must(measure.SquaredLoss(data, 0)(arrays))), 1e-12)
			}
		}
		for _, bond := range []int{1, 3, 8} {
			if cut, _ := l.Arrays(length, bond); cut.Validate() != nil || slices.Max(cut.Bonds()) > bond || !(cut.MeanSquare() > 0) {
				t.Errorf("bonds %v under a limit of %d", cut.Bonds(), bond)
			}
		}
	}
}

func TestAStoredLawIsUsedOnlyBesideItsArrays(t *testing.T) {
	l := randomLaw(random.New(4, "laws"))
	arrays, _ := l.Arrays(8, 64)
	meta := mpo.Meta{Law: testkit.Must(l.Encode(arrays))}
	if back := testkit.Must(law.Of(arrays.Balanced(), meta)); back == nil || !slices.Equal(back.Parts[0].Steps, l.Parts[0].Steps) {
		t.Error("the law did not come back")
	}
	arrays.Sites[3].Data[0] += 0.1
	if testkit.Must(law.Of(arrays, meta)) != nil {
		t.Error("the law outlived a change of its arrays")
	}
	for text, cause := range map[string]string{`{"format":2}`: "upgrade", `{"format":1,"radius":9}`: "damaged", `[]`: "damaged"} {
		if _, err := law.Of(arrays, mpo.Meta{Law: json.RawMessage(text)}); err == nil || !strings.Contains(err.Error(), cause) {
			t.Error(text, err)
		}
	}
}

func FuzzOf(f *testing.F) {
	arrays, rng := mpo.New([]int{1, 1}), random.New(5, "laws")
	for range 4 {
		f.Add([]byte(testkit.Must(randomLaw(rng).Encode(arrays))))
	}
	f.Fuzz(func(t *testing.T, text []byte) {
		if l, _ := law.Of(arrays, mpo.Meta{Law: text}); l != nil {
			made, _ := l.Arrays(5, 8)
			if output := l.Stepper(l.Boundary).Step(row(5, 5), rng); made.Validate() != nil || output != nil && len(output) != 5 || len(l.Finding()) == 0 {
				t.Error(made.Bonds(), output)
			}
		}
	})
}
