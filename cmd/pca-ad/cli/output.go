package cli

import (
	"encoding/json"
	"fmt"
	"io"
	"os"
	"strconv"
	"strings"
	"sync"

	"golang.org/x/term"

	"github.com/pca-ad/pca-ad/internal/display/page"
	"github.com/pca-ad/pca-ad/internal/files/atomicfile"
	"github.com/pca-ad/pca-ad/pca/measure"
)

// lockedWriter lets the command and its plug-ins write at once.
type lockedWriter struct {
	mutex  sync.Mutex
	writer io.Writer
}

func (w *lockedWriter) Write(text []byte) (int, error) {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	return w.writer.Write(text)
}

// note tells the user something on standard error.
func (a *app) note(format string, args ...any) {
	progress{bar: a.bar.Load()}.close()
	_, _ = fmt.Fprintf(a.stderr, "pca-ad: "+format+"\n", args...)
}

// say is note for a text that may be empty.
func (a *app) say(text string) {
	if text != "" {
		a.note("%s", text)
	}
}

func (a *app) warn(warnings ...string) {
	for _, warning := range warnings {
		a.note("warning: %s", warning)
	}
}

// widthOf is that of a terminal, or else COLUMNS, or else 0.
func widthOf(stdout io.Writer) page.Width {
	width, _ := strconv.Atoi(os.Getenv("COLUMNS"))
	if file, ok := stdout.(*os.File); ok {
		if columns, _, err := term.GetSize(int(file.Fd())); err == nil && columns > 0 {
			width = columns
		}
	}
	return page.Width(max(width, 0))
}

// screen is standard output, for text that is laid out to its width.
func (a *app) screen() io.Writer { return page.Screen{Writer: a.stdout, Width: a.width} }

// printf writes to standard output.
func (a *app) printf(format string, args ...any) { _, _ = fmt.Fprintf(a.stdout, format, args...) }

// result prints the value as JSON under --json, and otherwise calls text.
func (a *app) result(value any, text func()) error {
	if !a.json {
		text()
		return nil
	}
	encoder := json.NewEncoder(a.stdout)
	encoder.SetEscapeHTML(false)
	return encoder.Encode(value)
}

// field prints one line of a result in text.
func (a *app) field(name string, value any) { a.printf("%-18s%v\n", name, value) }

// number writes a measurement for people.
func number(value measure.Value) string {
	if !value.Exists() {
		return "-"
	}
	return strconv.FormatFloat(float64(value), 'g', 6, 64)
}

// bondsText writes bonds with long runs folded, as in "1 4 8 (x17) 4 1".
func bondsText(bonds []int) string {
	var parts []string
	for i, run := 0, 1; i < len(bonds); i, run = i+run, 1 {
		for i+run < len(bonds) && bonds[i+run] == bonds[i] {
			run++
		}
		if run < 3 {
			parts, run = append(parts, strconv.Itoa(bonds[i])), 1
		} else {
			parts = append(parts, fmt.Sprintf("%d (x%d)", bonds[i], run))
		}
	}
	return strings.Join(parts, " ")
}

// checkTargets finds, before the work, a file that cannot be written. An empty path is none.
func (a *app) checkTargets(paths ...string) error {
	seen := map[string]bool{}
	for _, path := range paths {
		switch {
		case path == "":
		case seen[path]:
			return usagef("two outputs are both written to %q: give each its own file", path)
		case path == "-" && a.json:
			return usagef("--json and a file written to - would share standard output: name a file")
		case path != "-":
			if err := atomicfile.Check(path); err != nil {
				return err
			}
		}
		seen[path] = true
	}
	return nil
}

// write replaces a file, or writes to standard output for "-". Standard output then belongs to
// that file, so later text goes to standard error.
func (a *app) write(path string, content func(io.Writer) error) error {
	if path != "-" {
		return atomicfile.Write(path, content)
	}
	err := content(a.stdout)
	if flushErr := a.stdout.Flush(); flushErr != nil {
		return flushErr
	}
	a.stdout.Reset(a.stderr)
	return err
}
