package page

import (
	"fmt"
	"io"
	"strings"

	"github.com/pca-ad/pca-ad/internal/display/figure"
)

// standalone makes the file a document of its own, unless one that uses booktabs reads it.
const standalone = `% Use \input in a document that loads booktabs, or run pdflatex on this file alone.
\ifdefined\toprule\def\pcaadend{}\else
\documentclass{article}\usepackage{booktabs}
\addtolength{\textwidth}{5cm}\addtolength{\oddsidemargin}{-2.5cm}
\def\pcaadend{\end{document}}\begin{document}
\fi
`

// LaTeX writes the tables in booktabs, and then the notes.
func LaTeX(w io.Writer, tables []Table, notes []string) error {
	var text strings.Builder
	text.WriteString(standalone)
	for _, t := range tables {
		fmt.Fprintf(&text, "\n\\noindent\\begin{minipage}{\\linewidth}\\small\\raggedright\n%s\\par\\smallskip\n\\begin{tabular}{l%s}\n\\toprule\n",
			escapeLaTeX(t.Caption), strings.Repeat("r", len(t.Head)-1))
		text.WriteString(row(t.Head, escapeLaTeX, "{}", " & ", " \\\\\n\\midrule\n"))
		for _, cells := range t.Rows {
			text.WriteString(row(cells, escapeLaTeX, "{}", " & ", " \\\\\n")) // {} keeps a name's [ or * from the line break before
		}
		text.WriteString("\\bottomrule\n\\end{tabular}\n\\end{minipage}\\par\\bigskip\n")
	}
	for _, note := range notes {
		fmt.Fprintf(&text, "\n\\noindent{\\small %s\\par}\n", escapeLaTeX(note))
	}
	_, err := io.WriteString(w, text.String()+"\\pcaadend\n")
	return err
}

// Markdown writes the tables, and then the notes.
func Markdown(w io.Writer, tables []Table, notes []string) error {
	var text strings.Builder
	for _, t := range tables {
		text.WriteString(escapeMarkdown(t.Caption) + "\n\n" + row(t.Head, escapeMarkdown, "| ", " | ", " |\n"))
		text.WriteString("|---|" + strings.Repeat("--:|", len(t.Head)-1) + "\n")
		for _, cells := range t.Rows {
			text.WriteString(row(cells, escapeMarkdown, "| ", " | ", " |\n"))
		}
		text.WriteString("\n")
	}
	_, err := io.WriteString(w, text.String()+row(notes, escapeMarkdown, "", "\n\n", "\n"))
	return err
}

func row(cells []string, escape func(string) string, begin, between, end string) string {
	escaped := make([]string, len(cells))
	for i, cell := range cells {
		escaped[i] = escape(cell)
	}
	return begin + strings.Join(escaped, between) + end
}

var latexNames = map[rune]string{
	'\\': `\textbackslash{}`, '~': `\textasciitilde{}`, '^': `\textasciicircum{}`, '<': `\textless{}`, '>': `\textgreater{}`,
	'|': `\textbar{}`, '"': `\texttt{"}`, '`': `\textasciigrave{}`, '-': `-{}`,
}

// escapeLaTeX writes a character that pdflatex's default fonts lack by its code, as in [U+4E2D].
func escapeLaTeX(text string) string {
	var out strings.Builder
	for i, part := range strings.Split(figure.Printable(text), " <= ") {
		if i > 0 {
			out.WriteString(` $\leq$ `)
		}
		for at, r := range part {
			switch {
			case strings.ContainsRune(`&%$#_{}`, r):
				out.WriteString(`\` + string(r))
			case latexNames[r] != "" && (r != '-' || strings.HasPrefix(part[at+1:], "-")): // two would make a dash
				out.WriteString(latexNames[r])
			case r < 0x7F || r >= 'À' && r <= 'ÿ' && !strings.ContainsRune("ÐðÞþ", r):
				out.WriteRune(r)
			default:
				fmt.Fprintf(&out, "[U+%04X]", r)
			}
		}
	}
	return out.String()
}

func escapeMarkdown(text string) string {
	var out strings.Builder
	for _, r := range figure.Printable(text) {
		if strings.ContainsRune("\\`*_[]<>|&~$", r) {
			out.WriteByte('\\')
		}
		out.WriteRune(r)
	}
	return out.String()
}
