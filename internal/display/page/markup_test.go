package page

import (
	"os"
	"os/exec"
	"strings"
	"testing"
)

var hostile = Table{
	Caption: `50% of $x_1 & {y} <= 3`, Head: []string{"name", "value"},
	Rows: [][]string{{`[a]*\input{/etc/passwd}#~^`, "1"}, {"*é 中|<b>\"q\"--`", "2"}},
}

func TestMarkdownKeepsNamesAsText(t *testing.T) {
	var text strings.Builder
	if err := Markdown(&text, []Table{hostile}, []string{"a_b"}); err != nil {
		t.Fatal(err)
	}
	if want := "| \\*é 中\\|\\<b\\>\"q\"--\\` | 2 |\n\na\\_b\n"; !strings.HasSuffix(text.String(), want) {
		t.Errorf("%s\ndoes not end in\n%s", &text, want)
	}
}

func TestLaTeXKeepsNamesAsTextAndCompilesAloneOrIncluded(t *testing.T) {
	var text strings.Builder
	if err := LaTeX(&text, []Table{hostile}, []string{"a_b"}); err != nil {
		t.Fatal(err)
	}
	if want := `{}[a]*\textbackslash{}input\{/etc/passwd\}\#\textasciitilde{}\textasciicircum{} & 1 \\`; !strings.Contains(text.String(), want) {
		t.Errorf("%s\nlacks\n%s", &text, want)
	}
	if _, err := exec.LookPath("pdflatex"); err != nil && os.Getenv("PCA_AD_REQUIRE_LATEX") == "" {
		t.Skip("there is no pdflatex")
	}
	t.Chdir(t.TempDir())
	for _, file := range [][2]string{{"table.tex", text.String()}, {"paper.tex", `\documentclass{article}\usepackage{booktabs}\begin{document}\input{table}\end{document}`}} {
		if err := os.WriteFile(file[0], []byte(file[1]), 0o666); err != nil {
			t.Fatal(err)
		}
		if output, err := exec.Command("pdflatex", "-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape", file[0]).CombinedOutput(); err != nil {
			t.Errorf("%s: %v\n%s", file[0], err, output)
		}
	}
}
