package pooled

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/pca-ad/pca-ad/pca/automaton"
	"github.com/pca-ad/pca-ad/pca/law"
)

// never is the weight of a context whose inputs occurred, but not after those outputs. On a ring it
// keeps impossible outputs from closing on themselves, and it still leaves every input an output.
const never = 1e-12

// bound chooses the boundary by what the end cells did, and returns the law, fitted to those too.
func (s search) bound(c candidate, evidence law.Evidence) *law.Law {
	type choice struct {
		boundary automaton.Boundary
		candidate
	}
	var choices []choice
	try := func(boundary automaton.Boundary, margin int, seam law.Seam) {
		v := c.view
		v.margin, v.seam = margin, seam
		if whole := s.refit(c, v); !breaks(c, whole) {
			choices = append(choices, choice{boundary, whole})
		}
	}
	try(automaton.Zero, 0, "")
	if c.radius == 1 && c.memory == 1 {
		try(automaton.Periodic, 0, law.InPlace)
		try(automaton.Periodic, 0, law.Old)
	}
	// Outputs that follow from each other can close a ring in several ways, so another seam that fits says more.
	if !c.exact() || !slices.ContainsFunc(choices, func(other choice) bool { return other.boundary == automaton.Periodic }) {
		try(automaton.Periodic, 0, law.Closed)
	}
	if s.frozen(c.radius) {
		try(automaton.Frozen, c.radius, "")
	}
	l, least := &law.Law{Radius: c.radius, Memory: c.memory, Mirrored: c.mirrored, Evidence: evidence}, c.cost+s.endsCost(c.view)
	for _, choice := range choices {
		if choice.cost < least-1e-3 || l.Boundary == nil && choice.cost < least+law.Settled {
			c, least, l.Boundary = choice.candidate, choice.cost, &choice.boundary
		}
	}
	for _, choice := range choices {
		if l.Boundary != nil && choice.boundary != *l.Boundary && choice.cost < least+law.Settled && !slices.Contains(l.OtherBoundaries, choice.boundary) {
			l.OtherBoundaries = append(l.OtherBoundaries, choice.boundary)
		}
	}
	s.complete(l, c)
	return l
}

// sequential returns a rule applied cell by cell that gives every cell, the end cells too, or nil.
// Once an evolution has settled, only those may tell it from a simpler law.
func (s search) sequential(evidence law.Evidence) *law.Law {
	for _, mirrored := range []bool{false, true} {
		if c := s.table(inner(1, 1, mirrored)); c.exact() {
			if l := s.bound(c, evidence); l.Boundary != nil && l.Sequential() != nil && l.Seam != law.Closed {
				return l
			}
		}
	}
	return nil
}

// breaks says whether the end cells did what the inner cells show never to happen.
func breaks(inner, whole candidate) bool {
	if math.IsInf(whole.cost, 1) || inner.exact() && !whole.exact() {
		return true
	}
	was, is := inner.parts[0].Counts, whole.parts[0].Counts
	if len(inner.parts) > 1 || inner.memory == 0 && law.Identify(was).Family == law.Noisy {
		return false
	}
	for context, n := range was {
		if min(n[0], n[1]) == 0 && min(is[context][0], is[context][1]) > 0 && was.Seen(context) > 20*(is.Seen(context)-was.Seen(context)) {
			return true
		}
	}
	return false
}

func (s *sample) frozen(cells int) bool {
	for pair, input := range s.inputs {
		if output, right := s.outputs[pair], len(input)-cells; !slices.Equal(input[:cells], output[:cells]) || !slices.Equal(input[right:], output[right:]) {
			return false
		}
	}
	return true
}

// endsCost is the cost of the cells that a view leaves out, each under a table of its own, or as a coin flip.
func (s *sample) endsCost(v view) (cost float64) {
	margin := v.margin
	v.margin = 0
	counts := make(law.Counts, 2*margin*v.contexts())
	for pair, weight := range s.weights {
		symbols := s.symbols(v, pair)
		for end := range 2 * margin {
			symbol := symbols[(end-margin+len(symbols))%len(symbols)]
			counts[end*v.contexts()+symbol>>1][symbol&1] += weight
		}
	}
	for table := range slices.Chunk(counts, v.contexts()) {
		cost += min(table.Cost(), math.Ln2*floats.Sum(s.weights))
	}
	return cost
}

// complete gives the law its parts, with the chances of their families.
func (s search) complete(l *law.Law, c candidate) {
	l.Parts, l.Seam, l.Counted = c.parts, c.seam, s.counted
	plain := view{radius: c.radius, margin: c.margin}
	if c.seam != "" {
		plain.seam = law.Closed
	}
	if l.Counts = s.count(plain); len(c.parts) > 1 {
		l.Parts = s.tally(c.view).withErrors(c.parts)
	}
	sequential := l.Sequential()
	if l.Seam == "" {
		l.Seam = map[bool]law.Seam{false: law.Closed, true: law.InPlace}[sequential != nil]
	}
	for i, part := range l.Parts {
		if !l.Coupled() {
			l.Parts[i].Steps = law.Table(law.Identify(part.Counts).Chances).Steps
		}
	}
	if l.Memory == 0 {
		return
	}
	part, neighbourhoods := l.Parts[0], s.count(view{radius: c.radius, mirrored: c.mirrored, margin: c.radius})
	for context := range part.Counts {
		switch steps := part.Steps[2*context:][:2]; {
		case part.Counts.Seen(context) > 0:
		case sequential != nil:
			chance := sequential.Chances(0)[context>>3<<2|context&3]
			steps[0], steps[1] = 1-chance, chance
		case neighbourhoods.Seen(context%len(neighbourhoods)) > 0:
			steps[0], steps[1] = never, never
		}
	}
}
