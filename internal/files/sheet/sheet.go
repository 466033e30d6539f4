// Package sheet writes CSV files that pandas and spreadsheets read as they are: a missing number
// is an empty field, and text is never taken for a formula.
package sheet

import (
	"encoding/csv"
	"fmt"
	"io"
	"iter"
	"strconv"
	"strings"

	"github.com/pca-ad/pca-ad/internal/files/atomicfile"
	"github.com/pca-ad/pca-ad/pca/measure"
)

// Save writes the file through Write.
func Save(path string, header []string, rows iter.Seq[[]any]) error {
	return atomicfile.Write(path, func(w io.Writer) error { return Write(w, header, rows) })
}

// Write writes a header and the rows, none of which it keeps.
func Write(w io.Writer, header []string, rows iter.Seq[[]any]) error {
	out := csv.NewWriter(w)
	if err := out.Write(header); err != nil {
		return err
	}
	var fields []string
	for row := range rows {
		fields = fields[:0]
		for _, value := range row {
			fields = append(fields, field(value))
		}
		if err := out.Write(fields); err != nil {
			return err
		}
	}
	out.Flush()
	return out.Error()
}

func field(value any) string {
	switch value := value.(type) {
	case nil:
		return ""
	case int:
		return strconv.Itoa(value)
	case float64:
		return field(measure.Value(value))
	case measure.Value:
		if !value.Exists() {
			return ""
		}
		return strconv.FormatFloat(float64(value), 'g', -1, 64)
	case string:
		value = strings.ToValidUTF8(value, "\uFFFD") // a file's name may hold any bytes
		if trimmed := strings.TrimSpace(value); trimmed != "" && strings.ContainsAny(trimmed[:1], "=+-@") {
			return "'" + value
		}
		return value
	}
	return field(fmt.Sprint(value))
}
