package cli

import (
	"fmt"
	"strings"

	"github.com/pca-ad/pca-ad/graph"
	"github.com/pca-ad/pca-ad/start"
)

func starts() (definitions []start.Definition) {
	for _, name := range start.Names() {
		definition, _ := start.Lookup(name) // it is registered
		definitions = append(definitions, definition)
	}
	return definitions
}

// startHelp lists the starts, and the default under each loss.
func startHelp(defaultFor func(graph.Loss) string) string {
	var choices []string
	for _, definition := range starts() {
		choices = append(choices, described(definition.Name, definition.Summary))
	}
	text := strings.Join(choices, ", ") + ", or a model file (default " + defaultFor("")
	for _, loss := range graph.Losses() {
		if name := defaultFor(graph.Loss(loss)); name != defaultFor("") {
			text += fmt.Sprintf("; %s with --loss %s", name, loss)
		}
	}
	return text + ")"
}

// bondHelp gives the default bond, and the starts that have their own.
func bondHelp() string {
	text := fmt.Sprint("the largest bond (default ", start.DefaultBond)
	for _, definition := range starts() {
		if definition.Bond != start.DefaultBond {
			text += fmt.Sprintf("; up to %d with %s", definition.Bond, definition.Name)
		}
	}
	return text + ")"
}
