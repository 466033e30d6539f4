// Package page lays out tables and figures as one HTML file that needs no script and no network,
// and tables as text for a terminal, LaTeX or Markdown.
package page

import (
	_ "embed"
	"fmt"
	"html"
	"html/template"
	"io"
	"os"
	"strings"

	"github.com/pca-ad/pca-ad/compare"
	"github.com/pca-ad/pca-ad/internal/display/figure"
	"github.com/pca-ad/pca-ad/internal/files/atomicfile"
)

//go:embed page.html
var layout string

// Page is a document. Every string in it is plain text.
type Page struct {
	Title    string
	Up       string // the address of the page that this is a part of, if any
	Lead     string // the outcome in a sentence
	Warnings []string
	Sections []Section
	// The page ends with what made it, and with links to files beside it.
	Command  string
	Machines []string
	Files    []string
}

// Section shows its parts in this order. All are optional.
type Section struct {
	Heading string
	Text    []string
	Tables  []Table
	Notes   []string
	Figures []figure.Figure
	// Beside sets the figures next to the rest, where there is room.
	Beside bool
	// Saved replaces all the rest. Only SavedSection sets it.
	Saved template.HTML
}

// SavedSection returns the section with a heading as it stands in a page's file.
func SavedSection(path, heading string) (section Section, found bool) {
	text, _ := os.ReadFile(path)
	for _, part := range strings.SplitAfter(string(text), "</section>") {
		_, title, _ := strings.Cut(part, "<h2>")
		title, _, _ = strings.Cut(title, "</h2>")
		if start := strings.Index(part, "<section"); start >= 0 && html.UnescapeString(title) == heading {
			return Section{Saved: template.HTML(part[start:])}, true
		}
	}
	return section, false
}

// Write writes the page as HTML.
func (p Page) Write(w io.Writer) error {
	parsed, err := template.New("page").Funcs(template.FuncMap{
		"svg": func(panel figure.Panel) template.HTML { return template.HTML(panel.SVG()) },
	}).Parse(layout)
	if err != nil {
		return err
	}
	return parsed.Execute(w, p)
}

// Save writes the page to a file.
func (p Page) Save(path string) error { return atomicfile.Write(path, p.Write) }

// Machines describes each machine that made some of the runs, up to a number that stays readable.
func Machines(runs []compare.Run) (lines []string) {
	const most = 8
	seen := map[compare.Machine]bool{}
	for i := range runs {
		m := runs[i].Machine
		if !seen[m] && len(lines) < most {
			lines = append(lines, fmt.Sprintf("%s: %s, %s kernels, threads %d, jobs %d; pca-ad %s, %s",
				m.Host, m.Processor, m.Kernel, m.Threads, m.Jobs, m.Version, m.Go))
		}
		seen[m] = true
	}
	if len(seen) > most {
		lines = append(lines, fmt.Sprintf("and %d more", len(seen)-most))
	}
	return lines
}
