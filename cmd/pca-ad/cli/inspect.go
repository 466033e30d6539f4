package cli

import (
	"cmp"
	"fmt"
	"math/bits"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/pca-ad/pca-ad/pca/dataset"
	"github.com/pca-ad/pca-ad/pca/law"
	"github.com/pca-ad/pca-ad/pca/measure"
)

// shownSites is the most rows of the table that the text shows without --all.
const shownSites = 24

type inspectFlags struct {
	all    bool
	output string
	data   dataFlags
}

func (a *app) inspectCommand() *cobra.Command {
	var f inspectFlags
	command := &cobra.Command{
		Use:     "inspect MODEL",
		Short:   "Say in words and numbers what a model has learned",
		Example: "  pca-ad inspect model.npz\n  pca-ad inspect model.npz --data evolution.png -o law.png",
		Args:    oneModel,
		RunE:    func(command *cobra.Command, args []string) error { return a.inspect(command, args[0], &f) },
	}
	command.Flags().BoolVar(&f.all, "all", false, "show every site's table and every bond's spectrum")
	command.Flags().StringVarP(&f.output, "output", "o", "", "draw the table of chances and an evolution into this .png `file`, with any --data beside them")
	f.data.add(command)
	return command
}

type inspectResult struct {
	Finding   string                   `json:"finding"`
	Explained bool                     `json:"explained"`
	Rules     map[string]measure.Value `json:"rules"`
	Residual  measure.Value            `json:"residual"`
	Drawn     *string                  `json:"drawn"`   // "per row" or "per cell", where a mixture explains the model
	Pattern   *string                  `json:"pattern"` // as in "90/150", where rules vary by site
	Table     [][8]measure.Value       `json:"table"`
	Bonds     []int                    `json:"bonds"`
	Spectra   [][]float64              `json:"spectra"`
	law.Description
}

func (a *app) inspect(command *cobra.Command, path string, f *inspectFlags) error {
	if f.output == "" && f.data.given() {
		return usagef("--data is drawn beside the model: give -o FILE.png too")
	} else if f.output != "" && f.output != "-" && !strings.EqualFold(filepath.Ext(f.output), ".png") {
		return usagef("-o is %q: it must end in .png", f.output)
	}
	if err := cmp.Or(f.data.check(command), a.checkTargets(f.output)); err != nil {
		return err
	}
	model, err := a.loadModel(path)
	if err != nil {
		return err
	}
	var found measure.Inspection
	if model.law != nil {
		found, err = model.law.Inspect(model.Length(), a.seed)
	} else {
		found, err = measure.Inspect(model.MPO, a.seed)
	}
	if err != nil {
		return err
	}
	r := describe(model, found)
	if model.law == nil || a.json || f.all {
		spectra, err := model.Spectra()
		if r.Spectra = append([][]float64{}, spectra...); err != nil {
			return err
		}
	}
	var data *dataset.Dataset
	if f.data.given() {
		data, err = a.readData(&f.data, false)
	}
	if err == nil && f.output != "" {
		err = a.writePortrait(f.output, model, r, data)
	}
	if err != nil {
		return err
	}
	return a.result(r, func() {
		if model.law != nil {
			a.printLaw(model.law, r)
		}
		if model.law == nil || f.all {
			a.printInspection(r, found, f.all)
		}
	})
}

func describe(model model, found measure.Inspection) inspectResult {
	r := inspectResult{Explained: found.Explained(), Residual: found.Residual, Table: found.Table, Bonds: model.Bonds()}
	if found.Rules != nil {
		r.Rules = map[string]measure.Value{}
	}
	for _, component := range found.Rules {
		r.Rules[component.Pattern.String()] = measure.Value(component.Probability)
	}
	switch {
	case model.Length() < 3:
		r.Finding = "The model has no inner site, so no elementary rule can be read from it."
	case found.Pattern != nil:
		r.Pattern = new(found.Pattern.String())
		r.Finding = fmt.Sprintf("The rule varies by site: %s from site 1, repeating.", found.Pattern)
	case !r.Explained:
		r.Finding = fmt.Sprintf("No elementary rules explain this model: the best mixture leaves %.0f%% of it unexplained.", 100*r.Residual)
	case len(found.Rules) == 1:
		r.Finding = fmt.Sprintf("The model follows rule %s, with %.1f%% unexplained.", found.Rules[0].Pattern, 100*r.Residual)
	default:
		r.Drawn = new(map[bool]string{false: "per row", true: "per cell"}[found.PerCell])
		r.Finding = fmt.Sprintf("The model draws one rule %s from %s, with %.1f%% unexplained.", *r.Drawn, sharesText(r.Rules), 100*r.Residual)
	}
	if l := model.law; l != nil {
		r.Finding, r.Description, r.Explained = strings.Join(l.Finding(), " "), l.Describe(), r.Explained && l.Doubt == ""
	}
	return r
}

func (a *app) printLaw(l *law.Law, r inspectResult) {
	for _, sentence := range l.Finding() {
		a.printf("%s", a.width.Wrap("", sentence))
	}
	if e := r.Equivalents; e != nil {
		a.printf("Mirrored it is rule %s, with colours swapped rule %s, and with both rule %s.\n", e["mirror"], e["complement"], e["both"])
	}
	a.printf("\nneighbourhood  chance of a 1\n")
	for k, chance := range r.Chances {
		text := fmt.Sprintf("%.4f", chance)
		if !chance.Exists() {
			text = "never occurred"
		} else if spread := r.ChanceErrors[k]; spread.Exists() {
			text += fmt.Sprintf(" ± %.4f", spread)
		}
		a.printf("%13s  %s\n", neighbourhoodText(k, len(r.Chances)), text)
	}
}

// neighbourhoodText writes one of a count of neighbourhoods as its cells.
func neighbourhoodText(k, count int) string { return fmt.Sprintf("%0*b", bits.Len(uint(count))-1, k) }

func (a *app) printInspection(r inspectResult, found measure.Inspection, all bool) {
	if r.Family == nil {
		a.printf("%s\n", r.Finding)
	}
	if found.PerCell && r.Family == nil {
		a.printf("Other mixtures with the same table cannot be told from this one.\n")
	}
	a.printf("\n")
	a.field("bonds", bondsText(r.Bonds))
	for i, spectrum := range r.Spectra {
		if all || i == len(r.Spectra)/2 {
			a.field(fmt.Sprintf("spectrum %d|%d", i+1, i+2), fmt.Sprintf("%.3g", spectrum))
		}
	}
	if len(r.Table) > 0 {
		a.printf("\nThe chance of a 1, by left, centre and right input:\n site   000   001   010   011   100   101   110   111  rule\n")
	}
	for i, chances := range r.Table {
		if !all && i == shownSites {
			a.printf("  ... --all shows the other %d sites\n", len(r.Table)-i)
			break
		}
		a.printf("%5d", i+2)
		for _, chance := range chances {
			if chance.Exists() {
				a.printf(" %5.3f", chance)
			} else {
				a.printf("     -")
			}
		}
		if rule, ok := measure.RuleOf(chances); ok {
			a.printf("  %4d", rule)
		}
		a.printf("\n")
	}
}
