package paper

import (
	"encoding/json"
	"os"
	"path/filepath"
	"slices"

	"github.com/pca-ad/pca-ad/internal/display/page"
)

// withEarlier returns the results with the figures that only an earlier command put into the folder,
// as it showed and judged them. It may have had other seeds, so they are not worked out again.
func (r *Results) withEarlier(dir string) *Results {
	var earlier Results
	if text, err := os.ReadFile(filepath.Join(dir, "claims.json")); err != nil || json.Unmarshal(text, &earlier) != nil {
		return r
	}
	all := *r
	all.Claims, all.exhibits = nil, nil
	for _, e := range experiments {
		claims := r.Claims
		if at := slices.IndexFunc(r.exhibits, func(shown exhibit) bool { return shown.name == e.name }); at >= 0 {
			all.exhibits = append(all.exhibits, r.exhibits[at])
		} else if section, found := page.SavedSection(filepath.Join(dir, "report.html"), heading(e.name, e.title)); found {
			claims, all.exhibits = earlier.Claims, append(all.exhibits, exhibit{name: e.name, kept: &section})
		}
		for _, claim := range claims {
			if claim.Figure == e.name {
				all.Claims = append(all.Claims, claim)
			}
		}
	}
	all.Finding = finding(all.Claims)
	return &all
}

func heading(name, title string) string { return title + " (" + name + ")" }
