// Package words writes counts and numbers for messages and arguments for shells.
package words

import (
	"fmt"
	"math"
	"strconv"
	"strings"
)

// Counted is the count with its noun, as in "1 run" and "2 runs".
func Counted(count int, noun string) string {
	if count != 1 {
		noun += "s"
	}
	return fmt.Sprintf("%d %s", count, noun)
}

// Number rounds to some significant digits, but keeps those before the point. One that is not finite is "-".
func Number(value float64, digits int) string {
	switch size := math.Abs(value); {
	case value-value != 0:
		return "-"
	case size >= math.Pow10(digits)-0.5 && size < 1e7:
		return strconv.FormatFloat(value, 'f', 0, 64)
	}
	return strconv.FormatFloat(value, 'g', digits, 64)
}

// ShellQuoted is one word that a POSIX shell reads as the text, whatever it holds.
func ShellQuoted(text string) string { return "'" + strings.ReplaceAll(text, "'", `'\''`) + "'" }

// List joins items, the last two by a word, as in "a, b or c".
func List(items []string, word string) string {
	if last := len(items) - 1; last > 0 {
		return strings.Join(items[:last], ", ") + " " + word + " " + items[last]
	}
	return strings.Join(items, "")
}
