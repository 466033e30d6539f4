package law

import (
	"cmp"
	"math"
	"math/big"
	"math/bits"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"
)

// Family is a kind of law.
type Family string

// The families.
const (
	Deterministic Family = "deterministic"
	Noisy         Family = "noisy"
	Asynchronous  Family = "asynchronous"
	DomanyKinzel  Family = "domany-kinzel"
	PlainTable    Family = "table"
	Mixture       Family = "mixture"
	Coupled       Family = "coupled"
)

// Settled is the evidence, in nats, that decides between two readings of the data: odds of 100 to 1.
const Settled = 4.6

// rarestFit is the p-value below which a family is said not to fit the counts.
const rarestFit = 1e-4

// Name is a table of chances as a member of a family.
type Name struct {
	Family Family
	// Rule is the least that fits, in the families that have one.
	Rule *big.Int
	// Parameters holds the zeros and ones that each parameter is the chance of.
	Parameters map[string][2]float64
	// Chances are the family's, also for the neighbourhoods that never occurred.
	Chances []float64
	// Unsettled lists the neighbourhoods that occurred too seldom to fix the rule's bit.
	Unsettled []int
	// Rivals are other families that fit about as well.
	Rivals []Family

	cost float64
}

// Identify names the shortest description of the counts that fits them.
func Identify(counts Counts) Name {
	majority := make([]uint8, len(counts))
	for context, n := range counts {
		if n[1] > n[0] {
			majority[context] = 1
		}
	}
	if counts.Exact() {
		return Name{Family: Deterministic, Rule: number(majority), Chances: counts.Chances(0)}
	}
	names := []Name{{Family: PlainTable, Chances: counts.Chances(0.5), cost: counts.Cost()}}
	for _, name := range []Name{noisy(counts, majority), asynchronous(counts), domanyKinzel(counts)} {
		if name.fits(counts) {
			names = append(names, name)
		}
	}
	// Rounding keeps the order above between two names of one law.
	slices.SortStableFunc(names, func(a, b Name) int { return cmp.Compare(math.Round(1e6*a.cost), math.Round(1e6*b.cost)) })
	for _, rival := range names[1:] {
		if rival.Family != PlainTable && rival.cost < names[0].cost+Settled {
			names[0].Rivals = append(names[0].Rivals, rival.Family)
		}
	}
	return names[0]
}

// fits works out the name's cost, and tests it against the counts' own table.
func (n *Name) fits(counts Counts) bool {
	if n.Chances == nil {
		return false
	}
	loss, seen, free := counts.Loss(n.Chances), 0, -len(n.Parameters)
	for context, chance := range n.Chances {
		if counts.Seen(context) > 0 {
			if seen++; chance > 0 && chance < 1 {
				free++
			}
		}
	}
	n.cost = loss
	for _, parameter := range n.Parameters {
		n.cost += statement(parameter[0] + parameter[1])
	}
	if n.Rule != nil {
		n.cost += float64(seen) * math.Ln2
	}
	excess := 2 * (loss - counts.Loss(counts.Chances(0)))
	return !math.IsInf(loss, 1) && 2*len(n.Unsettled) <= seen && distuv.ChiSquared{K: float64(max(free, 1))}.Survival(max(excess, 0)) > rarestFit
}

func number(outputs []uint8) *big.Int {
	rule := new(big.Int)
	for context, bit := range outputs {
		rule.SetBit(rule, context, uint(bit))
	}
	return rule
}

func share(counts [2]float64) float64 { return counts[1] / (counts[0] + counts[1]) }

// noisy is a rule, after which every cell is flipped with one chance.
func noisy(counts Counts, majority []uint8) Name {
	var flips [2]float64
	for context, bit := range majority {
		flips[0], flips[1] = flips[0]+counts[context][bit], flips[1]+counts[context][1-bit]
	}
	name, flip := Name{Family: Noisy, Rule: number(majority), Parameters: map[string][2]float64{"flip": flips}}, share(flips)
	for context, bit := range majority {
		name.Chances = append(name.Chances, math.Abs(float64(bit)-flip))
		if n := counts[context]; n[0]+n[1] > 0 && math.Abs(n[1]-n[0])*math.Log((1-flip)/flip) < Settled {
			name.Unsettled = append(name.Unsettled, context)
		}
	}
	return name
}

// asynchronous is a rule that each cell follows with one chance. Otherwise the cell keeps its value.
func asynchronous(counts Counts) Name {
	centre := func(context int) uint8 { return uint8(context >> ((bits.Len(uint(len(counts))) - 2) / 2) & 1) }
	var updates [2]float64
	rule := make([]uint8, len(counts))
	for context, n := range counts {
		if kept := centre(context); n[1-kept] > 0 {
			rule[context], updates[0], updates[1] = 1-kept, updates[0]+n[kept], updates[1]+n[1-kept]
		} else if n[kept] > 0 {
			rule[context] = kept
		}
	}
	name, alpha := Name{Family: Asynchronous, Rule: number(rule), Parameters: map[string][2]float64{"alpha": updates}}, share(updates)
	for context, bit := range rule {
		kept := centre(context)
		name.Chances = append(name.Chances, float64(kept)+alpha*(float64(bit)-float64(kept)))
		if seen := counts.Seen(context); bit == kept && seen > 0 && -seen*math.Log1p(-alpha) < Settled {
			name.Unsettled = append(name.Unsettled, context)
		}
	}
	return name
}

// domanyKinzel gives a 1 with the chance 0, p1 or p2, as none, one or both of the two neighbours are 1.
func domanyKinzel(counts Counts) (name Name) {
	if len(counts) != 8 {
		return name
	}
	byLive := make(Counts, 3)
	for context, n := range counts {
		live := &byLive[context>>2+context&1]
		live[0], live[1] = live[0]+n[0], live[1]+n[1]
	}
	if byLive.Seen(1) == 0 || byLive.Seen(2) == 0 {
		return name
	}
	name = Name{Family: DomanyKinzel, Parameters: map[string][2]float64{"p1": byLive[1], "p2": byLive[2]}}
	for context := range counts {
		name.Chances = append(name.Chances, []float64{0, share(byLive[1]), share(byLive[2])}[context>>2+context&1])
	}
	return name
}

// Sequential returns the counts of an elementary rule that is applied cell by cell, each seeing the
// output before it in place of that input. It is nil unless the law is exactly that.
func (l *Law) Sequential() Counts {
	if l.Radius != 1 || l.Memory != 1 {
		return nil
	}
	counts := make(Counts, 8)
	for context, n := range l.Parts[0].Counts {
		seen := &counts[context>>3<<2|context&3]
		seen[0], seen[1] = seen[0]+n[0], seen[1]+n[1]
	}
	if !counts.Exact() {
		return nil
	}
	return counts
}
