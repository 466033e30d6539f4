package law

import (
	"fmt"
	"math"
	"strings"

	"github.com/pca-ad/pca-ad/internal/display/words"
	"github.com/pca-ad/pca-ad/pca/automaton"
)

// Finding says what the law is, and then what the data leaves open, a sentence to each.
func (l *Law) Finding() []string {
	lead := fmt.Sprintf("The model %s.", l.summary())
	if l.Doubt != "" {
		lead = fmt.Sprintf("The law is not adequate: the data is predicted clearly better from %s too. Without that, the model %s.", l.Doubt, l.summary())
	}
	sentences := []string{lead}
	if l.Frame != [4]int{} {
		sentences = append(sentences, fmt.Sprintf("The cells that break it lie on the picture's edge, and are left out: %s.", l.frameText()))
	}
	sentences = append(sentences, l.gaps()...)
	if l.ExactAt > 0 {
		sentences = append(sentences, fmt.Sprintf("A rule of radius %d fits every cell too, but the data is too small to decide for it.", l.ExactAt))
	}
	if l.ExactInside > 0 {
		sentences = append(sentences, fmt.Sprintf("That rests on the end cells alone: the others also follow an ordinary rule of radius %d.", l.ExactInside))
	}
	if l.Boundary == nil {
		sentences = append(sentences, "The end cells follow none of the boundaries periodic, zero and frozen.")
	} else if len(l.OtherBoundaries) > 0 {
		var others []string
		for _, other := range l.OtherBoundaries {
			others = append(others, other.String())
		}
		sentences = append(sentences, fmt.Sprintf("The data does not tell the boundary %s from %s.", l.Boundary, words.List(others, "or")))
	}
	return sentences
}

// Notes tell whoever has just learned the law what it is, and warn of a doubt or a frame.
func (l *Law) Notes() []string {
	notes := []string{"the pooled start " + l.summary()}
	if len(l.gaps()) > 0 || l.ExactAt+l.ExactInside > 0 {
		notes[0] += "; other laws fit too, and inspect says where they differ"
	}
	if l.Frame != [4]int{} {
		notes = append(notes, "warning: the rows follow that law only inside a border, which is left out: "+l.frameText()+"; --crop cuts a picture")
	}
	if l.Doubt != "" {
		notes = append(notes, fmt.Sprintf("warning: that law is not adequate: the data is predicted clearly better from %s too", l.Doubt))
	}
	return notes
}

func (l *Law) frameText() string {
	var sides []string
	for side, place := range []string{"top", "bottom", "left", "right"} {
		if l.Frame[side] > 0 {
			sides = append(sides, fmt.Sprintf("%s at the %s", words.Counted(l.Frame[side], []string{"row", "column"}[side/2]), place))
		}
	}
	return words.List(sides, "and")
}

// summary completes "The model ...".
func (l *Law) summary() (text string) {
	switch sequential := l.Sequential(); {
	case sequential != nil && l.Mirrored:
		text = fmt.Sprintf("applies rule %d cell by cell from right to left, so its outputs are coupled", mirror(automaton.Rule(Identify(sequential).Rule.Uint64())))
	case sequential != nil:
		text = fmt.Sprintf("applies rule %s cell by cell from left to right, so its outputs are coupled", Identify(sequential).Rule)
	case l.Memory > 0:
		text = fmt.Sprintf("has coupled outputs: each depends on the inputs within radius %d, and on %s beside it", l.Radius, words.Counted(l.Memory, "output"))
	case l.Coupled():
		text = fmt.Sprintf("has coupled outputs: %d hidden states pass along the row, at radius %d", len(l.Parts[0].First), l.Radius)
	case len(l.Parts) > 1:
		var parts []string
		for _, part := range l.Parts {
			parts = append(parts, fmt.Sprintf("%s in %s", l.tableText(part), l.percent(part.Weight, part.WeightError)))
		}
		text = "draws one rule per row: " + words.List(parts, "and") + " of rows"
	default:
		text = "follows " + l.tableText(l.Parts[0])
	}
	if l.Boundary == nil || len(l.OtherBoundaries) > 0 {
		return text
	}
	return text + map[automaton.Boundary]string{automaton.Periodic: ", on a ring", automaton.Zero: ", with zeros beyond the ends", automaton.Frozen: ", with frozen ends"}[*l.Boundary]
}

func (l *Law) tableText(part Part) string {
	name, radius := Identify(part.Counts), ""
	if l.Radius != 1 {
		radius = fmt.Sprint(" at radius ", l.Radius)
	}
	rule := fmt.Sprint("rule ", name.Rule, radius)
	percent := func(key string) string {
		return l.percent(share(name.Parameters[key]), StandardError(name.Parameters[key]))
	}
	plain := func(key string) string {
		return l.estimate(share(name.Parameters[key]), StandardError(name.Parameters[key]), "")
	}
	switch name.Family {
	case Deterministic:
		return rule
	case Noisy:
		return fmt.Sprintf("%s with %s of cells flipped", rule, percent("flip"))
	case Asynchronous:
		return fmt.Sprintf("%s asynchronously, with %s of cells updated in a step", rule, percent("alpha"))
	case DomanyKinzel:
		return fmt.Sprintf("the Domany-Kinzel automaton with p1 = %s and p2 = %s", plain("p1"), plain("p2"))
	}
	return "a table of chances" + radius
}

func (l *Law) percent(value, standardError float64) string {
	return l.estimate(100*value, 100*standardError, "%")
}

// estimate rounds a value to the first digit of its error.
func (l *Law) estimate(value, standardError float64, unit string) string {
	if !l.Counted {
		return words.Number(value, 4) + unit
	}
	digits := int(min(max(-math.Floor(math.Log10(standardError*1.05)), 1), 12))
	return fmt.Sprintf("%.*f%s ± %.*f%s", digits, value, unit, digits, standardError, unit)
}

// gaps tells of the neighbourhoods that the data leaves open, and of rival families.
func (l *Law) gaps() (sentences []string) {
	var unseen []int
	for neighbourhood := range l.Counts {
		if l.Counts.Seen(neighbourhood) == 0 {
			unseen = append(unseen, neighbourhood)
		}
	}
	if len(unseen) > 0 {
		so := "the data does not show what follows there"
		if l.Describe().Rule != nil && len(unseen) < 20 {
			so = words.Counted(1<<len(unseen)-1, "other rule") + map[bool]string{true: " fits too", false: " fit too"}[len(unseen) == 1]
		}
		sentences = append(sentences, fmt.Sprintf("No input holds %s, so %s.", l.NeighbourhoodsText(unseen), so))
	}
	for i := 0; i < len(l.Parts) && !l.Coupled(); i++ {
		counts := l.Parts[i].Counts
		name := Identify(counts)
		for neighbourhood := range counts {
			if counts.Seen(neighbourhood) < 0.9 && l.Counts.Seen(neighbourhood) > 0 && len(l.Parts) > 1 {
				name.Unsettled = append(name.Unsettled, neighbourhood)
			}
		}
		if len(name.Unsettled) > 0 && name.Rule != nil {
			sentences = append(sentences, fmt.Sprintf("The data holds %s too seldom to settle what rule %s gives there.", l.NeighbourhoodsText(name.Unsettled), name.Rule))
		}
		for _, rival := range name.Rivals {
			sentences = append(sentences, fmt.Sprintf("The %s family fits about as well.", rival))
		}
	}
	return sentences
}

// NeighbourhoodsText writes the first few, as in "011 or 110".
func (l *Law) NeighbourhoodsText(neighbourhoods []int) string {
	const most = 8
	var texts []string
	for _, neighbourhood := range neighbourhoods[:min(len(neighbourhoods), most)] {
		texts = append(texts, fmt.Sprintf("%0*b", 2*l.Radius+1, neighbourhood))
	}
	if more := len(neighbourhoods) - most; more > 0 {
		return strings.Join(texts, ", ") + " or " + words.Counted(more, "other")
	}
	return words.List(texts, "or")
}
