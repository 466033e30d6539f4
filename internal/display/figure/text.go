package figure

import (
	"image/color"
	"strings"
	"unicode"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
)

const lineHeight = 12.5

func lettering(size vg.Length) text.Style {
	return text.Style{
		Color: color.Black, Font: font.Font{Typeface: "Liberation", Variant: "Sans", Size: size},
		YAlign: text.YCenter, Handler: plot.DefaultTextHandler,
	}
}

// Printable replaces what would break a line, steer a terminal or be illegal in XML.
func Printable(line string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsGraphic(r) {
			return r
		}
		return ' '
	}, line)
}

// shorten cuts out the middle, because names that are alike differ at their ends.
func shorten(line string, most int) string {
	runes := []rune(Printable(line))
	if len(runes) <= most {
		return string(runes)
	}
	return string(runes[:most/2]) + "…" + string(runes[len(runes)-(most-1)/2:])
}

// fitted shortens a line until it is no wider than the width.
func fitted(line string, style text.Style, width vg.Length) string {
	most := 120
	for most > 2 && style.Width(shorten(line, most)) > width {
		most--
	}
	return shorten(line, most)
}

// wrap breaks a title at spaces into lines that fit a panel.
func wrap(title string, style text.Style) (lines []string) {
	const width = panelWidth - 2*margin
	for _, word := range strings.Fields(shorten(title, 160)) {
		if last := len(lines) - 1; last >= 0 && style.Width(lines[last]+" "+word) <= width {
			lines[last] += " " + word
		} else {
			lines = append(lines, fitted(word, style, width))
		}
	}
	return lines
}
