package law

import (
	"slices"

	"github.com/pca-ad/pca-ad/pca/automaton"
)

// matrix holds the chance of an output and a next state, indexed (state, output, next state).
// A state is a part's hidden one, or the outputs that the law remembers.
type matrix []float64

// strand is a chain of matrices for one input row. An output's weight is the sum of its strands' products.
// There is one for each part, and on a ring one for each thing that can cross the seam.
type strand struct {
	first, last []float64
	steps       []matrix
}

// loom makes the strands of a law under a boundary, or with coin flips at the ends if that is nil.
type loom struct {
	*Law
	boundary *automaton.Boundary
	ring     bool
	states   int
	tables   [][]matrix  // by part and neighbourhood
	keeps    [][3]matrix // by part: an end cell that gives 0, gives 1, or flips a coin
}

func newLoom(l *Law, boundary *automaton.Boundary) *loom {
	m := &loom{Law: l, boundary: boundary, ring: boundary != nil && *boundary == automaton.Periodic, states: len(l.Parts[0].First) << l.Memory}
	for _, part := range l.Parts {
		var table []matrix
		for neighbourhood := range l.neighbourhoods() {
			if size := 2 * m.states * m.states; l.Memory == 0 {
				table = append(table, part.Steps[neighbourhood*size:][:size])
				continue
			}
			table = append(table, m.plain(part, func(state, output int) float64 { return part.Steps[2*(state*l.neighbourhoods()+neighbourhood)+output] }))
		}
		var keeps [3]matrix
		for kind, chances := range [][2]float64{{1, 0}, {0, 1}, {0.5, 0.5}} {
			keeps[kind] = m.plain(part, func(_, output int) float64 { return chances[output] })
		}
		m.tables, m.keeps = append(m.tables, table), append(m.keeps, keeps)
	}
	return m
}

// plain is the matrix of a cell with the given chances, after which a hidden state begins afresh.
func (m *loom) plain(part Part, chance func(state, output int) float64) matrix {
	step := make(matrix, 2*m.states*m.states)
	for state := range m.states {
		for output := range 2 {
			if row := step[(2*state+output)*m.states:]; m.Memory > 0 {
				row[(2*state+output)%m.states] = chance(state, output)
			} else {
				for next, first := range part.First {
					row[next] = first * chance(state, output)
				}
			}
		}
	}
	return step
}

// seams is the number of a part's strands.
func (m *loom) seams() int {
	if !m.ring || m.Seam == Old {
		return 1
	}
	return m.states
}

// ends returns a strand's end vectors, given the row's last input.
func (m *loom) ends(part, seam int, lastInput uint8) (first, last []float64) {
	first, last = make([]float64, m.states), slices.Repeat([]float64{1}, m.states)
	switch weight := m.Parts[part].Weight; {
	case m.ring && m.Seam == Closed:
		clear(last)
		first[seam], last[seam] = weight, 1
	case m.ring:
		first[lastInput] = weight
	default:
		for state, chance := range m.Parts[part].First {
			first[state] = weight * chance
		}
	}
	return first, last
}

// at returns a strand's matrix at a site.
func (m *loom) at(part, seam, site, length, neighbourhood int) matrix {
	switch fromEnd := min(site, length-1-site); {
	case fromEnd >= MaxRadius:
	case m.boundary == nil && fromEnd < max(m.Radius, m.Memory):
		return m.keeps[part][2]
	case m.boundary != nil && *m.boundary == automaton.Frozen && fromEnd < m.Radius:
		return m.keeps[part][neighbourhood>>m.Radius&1]
	case m.ring && m.Seam == InPlace && site == 0: // the seam carries this cell's output
		step := slices.Clone(m.tables[part][neighbourhood])
		for state := range m.states {
			clear(step[(2*state+1-seam)*m.states:][:m.states])
		}
		return step
	case m.ring && m.Seam == InPlace && site == length-1:
		return m.tables[part][neighbourhood&^1|seam]
	}
	return m.tables[part][neighbourhood]
}

// weave returns the strands of an oriented input, in the place of earlier ones.
func (m *loom) weave(strands []strand, input automaton.Row, neighbourhoods []int) []strand {
	strands = slices.Grow(strands[:0], len(m.Parts)*m.seams())[:len(m.Parts)*m.seams()]
	for i := range strands {
		s, part, seam := &strands[i], i/m.seams(), i%m.seams()
		s.first, s.last = m.ends(part, seam, input[len(input)-1])
		s.steps = s.steps[:0]
		for site, neighbourhood := range neighbourhoods {
			s.steps = append(s.steps, m.at(part, seam, site, len(input), neighbourhood))
		}
	}
	return strands
}

// oriented turns a row to the way that the parts read it, or back.
func (l *Law) oriented(row automaton.Row) automaton.Row {
	if l.Mirrored {
		row = slices.Clone(row)
		slices.Reverse(row)
	}
	return row
}
