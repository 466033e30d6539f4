package train

import (
	"fmt"

	"github.com/pca-ad/pca-ad/pca/dataset"
	"github.com/pca-ad/pca-ad/start/pooled"
)

// Tell notes what was read, and warns if time seems to run another way. It returns a plan that warns of thin data only if the model is fitted site by site.
func (p *Plan) Tell(data *dataset.Dataset, summary dataset.Summary) *Plan {
	told := *p
	p.note(summary.Note())
	for _, warning := range summary.Warnings {
		if warning == summary.Thin() {
			told.thin = "warning: " + warning
		} else {
			p.note("warning: " + warning)
		}
	}
	if better := pooled.BetterTime(data, summary.Time()); better != "" {
		p.note(fmt.Sprintf("warning: the rows explain each other far better if time runs %s: give --time %[1]s", better))
	}
	return &told
}

func (p *Plan) note(text string) {
	if p.options.Note != nil && text != "" {
		p.options.Note(text)
	}
}

func (p *Plan) progress(phase string, done, total int) {
	if p.options.Progress != nil {
		p.options.Progress(phase, done, total)
	}
}
