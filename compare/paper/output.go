package paper

import (
	"encoding/json"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/pca-ad/pca-ad/internal/display/figure"
	"github.com/pca-ad/pca-ad/internal/display/page"
	"github.com/pca-ad/pca-ad/internal/files/atomicfile"
	"github.com/pca-ad/pca-ad/internal/files/sheet"
)

// format is the version of claims.json. It rises when a field changes its meaning.
const format = 1

var key = fmt.Sprintf("Rules count as learned when epsilon is below %g and each has at least half of its probability. "+
	"Numbers are medians over seeds, with ranges in parentheses.", goodEpsilon)

// Table writes each claim with its verdict and numbers, for a terminal.
func (r *Results) Table(w io.Writer) error {
	width := page.WidthOf(w)
	text := width.Wrap("", r.Finding)
	for i, claim := range r.Claims {
		if i == 0 || claim.Figure != r.Claims[i-1].Figure {
			text += "\n" + claim.Figure + "\n"
		}
		text += width.Wrap("  ", claim.Claim+": "+claim.Verdict) + width.Wrap("      ", claim.evidence())
	}
	_, err := io.WriteString(w, text+"\n"+width.Wrap("", key))
	return err
}

func (c Claim) evidence() string {
	if c.Reason == "" {
		return c.Measured
	}
	return c.Measured + " Likely reason: " + c.Reason
}

// Write puts the results into a folder, which it creates if need be: each figure as SVG, PNG and
// PDF with its numbers as CSV, the verdicts as claims.json, and report.html, which collects the
// verdicts and figures and works offline. Figures that were not run stay as they are, on the page and in claims.json too.
func (r *Results) Write(dir string) error {
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return err
	}
	r = r.withEarlier(dir)
	verdicts := page.Table{Head: []string{"the paper's claim", "verdict", "figure"}}
	for _, claim := range r.Claims {
		verdicts.Rows = append(verdicts.Rows, []string{claim.Claim, claim.Verdict, claim.Figure})
	}
	document := page.Page{
		Title: "pca-ad: the paper's experiments, repeated", Lead: r.Finding, Warnings: r.Warnings,
		Command: r.Command, Machines: r.machines, Files: []string{"claims.json"},
		Sections: []page.Section{{
			Text: []string{`The paper is "Tensor-Networks-based Learning of Probabilistic Cellular Automata Dynamics", ` +
				"by H. P. Casagrande, B. Xing, W. J. Munro, C. Guo and D. Poletti. Its method is one-site sweeps from a random start, " +
				"with alpha = 0.001. Each claim is judged once for each seed."},
			Tables: []page.Table{verdicts}, Notes: []string{key},
		}},
	}
	var figures []figure.Figure
	for _, shown := range r.exhibits {
		if shown.kept != nil {
			document.Sections = append(document.Sections, *shown.kept)
			document.Sections[0].Notes = append(document.Sections[0].Notes, fmt.Sprintf("The figure %s is kept from an earlier command.", shown.name))
			for _, name := range []string{shown.name + ".csv", shown.name + "-pairs.csv"} {
				if _, err := os.Stat(filepath.Join(dir, name)); err == nil {
					document.Files = append(document.Files, name)
				}
			}
			continue
		}
		for _, t := range shown.sheets {
			if err := sheet.Save(filepath.Join(dir, t.name+".csv"), strings.Fields(t.header), t.rows); err != nil {
				return err
			}
			document.Files = append(document.Files, t.name+".csv")
		}
		document.Sections, figures = append(document.Sections, shown.section()), append(figures, shown.figures...)
	}
	if err := atomicfile.Write(filepath.Join(dir, "claims.json"), r.writeJSON); err != nil {
		return err
	}
	if err := figure.Save(dir, figures); err != nil {
		return err
	}
	return document.Save(filepath.Join(dir, "report.html"))
}

func (r *Results) writeJSON(w io.Writer) error {
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", " ")
	return encoder.Encode(struct {
		Format int `json:"format"`
		*Results
	}{format, r})
}

func (e exhibit) section() page.Section {
	claims := page.Table{Head: []string{"claim", "verdict", "criterion", "measured"}, Prose: true}
	for _, claim := range e.claims {
		claims.Rows = append(claims.Rows, []string{claim.Claim, claim.Verdict, claim.Criterion, claim.evidence()})
	}
	return page.Section{Heading: heading(e.name, e.title), Text: []string{e.about}, Tables: []page.Table{claims}, Figures: e.figures}
}
