// Package words writes counts for messages and arguments for shells.
package words

import (
	"fmt"
	"strings"
)

// Counted is the count with its noun, as in "1 run" and "2 runs".
func Counted(count int, noun string) string {
	if count != 1 {
		noun += "s"
	}
	return fmt.Sprintf("%d %s", count, noun)
}

// ShellQuoted is one word that a POSIX shell reads as the text, whatever it holds.
func ShellQuoted(text string) string { return "'" + strings.ReplaceAll(text, "'", `'\''`) + "'" }
