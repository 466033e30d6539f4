package page

import (
	"github.com/pca-ad/pca-ad/internal/display/words"
	"github.com/pca-ad/pca-ad/pca/measure"
)

// Table is rows of text, each as long as the head.
type Table struct {
	Caption string
	Head    []string
	Rows    [][]string
	// Prose says that the last column holds sentences, which need the width of a phone.
	Prose bool
	// Class names a layout of the page's style sheet.
	Class string
	// Links, if there are any, has an address for the first cell of each row.
	Links []string
}

// Number is words.Number for a measurement.
func Number(value measure.Value, digits int) string { return words.Number(float64(value), digits) }
