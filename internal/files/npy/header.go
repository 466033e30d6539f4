// Package npy reads and writes NumPy's .npy arrays and .npz archives.
//
// It does not build on npyio, whose reader allocates whatever size a header claims, panics on
// some malformed headers, and delivers whole arrays only. Here memory follows the bytes that
// are really there, and an array can be read a row at a time.
package npy

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strconv"
	"strings"
)

// Magic begins every .npy file.
const Magic = "\x93NUMPY"

const (
	maxHeader = 1 << 16 // bytes
	maxAxes   = 64      // as in NumPy
)

var (
	errCutOff = errors.New("the array is cut off: copy or save the file again")
	errHeader = errors.New("the array's header is damaged: copy or save the file again")

	// The header is a Python dictionary with three keys, in any order.
	typeEntry  = regexp.MustCompile(`['"]descr['"]\s*:\s*(?:['"]([^'"]*)['"]|\[)`)
	orderEntry = regexp.MustCompile(`['"]fortran_order['"]\s*:\s*(True|False)`)
	shapeEntry = regexp.MustCompile(`['"]shape['"]\s*:\s*\(([^)]*)\)`)
)

type header struct {
	shape   []int
	count   int // of elements
	element element
	fortran bool
}

// readHeader refuses an array whose elements would take more than limit bytes.
func readHeader(r io.Reader, limit int64) (header, error) {
	var start [12]byte // magic, version, and the dictionary's length in 2 or 4 bytes
	if n, err := io.ReadFull(r, start[:10]); !strings.HasPrefix(Magic, string(start[:min(n, len(Magic))])) {
		return header{}, errors.New("it is not a NumPy array")
	} else if err != nil {
		return header{}, cutOff(err)
	}
	switch version := start[6]; version {
	case 1:
	case 2, 3:
		if _, err := io.ReadFull(r, start[10:]); err != nil {
			return header{}, cutOff(err)
		}
	default:
		return header{}, fmt.Errorf("the array has .npy version %d: versions 1 to 3 are known", version)
	}
	length := binary.LittleEndian.Uint32(start[8:])
	if length > maxHeader {
		return header{}, errHeader
	}
	text := make([]byte, length)
	if _, err := io.ReadFull(r, text); err != nil {
		return header{}, cutOff(err)
	}
	return parseHeader(string(text), limit)
}

func parseHeader(text string, limit int64) (h header, err error) {
	kind, order, shape := typeEntry.FindStringSubmatch(text), orderEntry.FindStringSubmatch(text), shapeEntry.FindStringSubmatch(text)
	if kind == nil || order == nil || shape == nil {
		return h, errHeader
	}
	if h.element, err = parseElement(kind[1]); err != nil {
		return h, err
	}
	h.fortran = order[1] == "True"
	// Empty axes count as 1 here, so that no axis is longer than the limit.
	size := float64(h.element.size)
	h.count = 1
	for field := range strings.FieldsSeq(strings.ReplaceAll(shape[1], ",", " ")) {
		axis, err := strconv.ParseUint(strings.TrimSuffix(field, "L"), 10, 63) // Python 2 wrote 3L
		if err != nil || len(h.shape) == maxAxes {
			return h, errHeader
		}
		h.shape = append(h.shape, int(axis))
		h.count *= int(axis)
		size *= float64(max(axis, 1))
	}
	if size > float64(limit) {
		return h, fmt.Errorf("the array's header claims %s, and the limit is %s: the file is damaged or too large",
			formatSize(size), formatSize(float64(limit)))
	}
	return h, nil
}

// appendHeader pads the header to a multiple of 64 bytes, as NumPy does.
func appendHeader(out []byte, kind string, shape []int) []byte {
	text := fmt.Sprintf("{'descr': '%s', 'fortran_order': False, 'shape': %s, }", kind, FormatShape(shape))
	text += strings.Repeat(" ", 63-(len(text)+10)%64) + "\n"
	out = append(out, Magic+"\x01\x00"...)
	return append(binary.LittleEndian.AppendUint16(out, uint16(len(text))), text...)
}

// FormatShape writes a shape as Python does: (), (3,) or (2, 3).
func FormatShape(shape []int) string {
	axes := make([]string, len(shape))
	for i, axis := range shape {
		axes[i] = strconv.Itoa(axis)
	}
	if len(shape) == 1 {
		axes[0] += ","
	}
	return "(" + strings.Join(axes, ", ") + ")"
}

func formatSize(bytes float64) string {
	units := []string{"bytes", "KiB", "MiB", "GiB", "TiB", "PiB"}
	for bytes >= 1024 && len(units) > 1 {
		bytes, units = bytes/1024, units[1:]
	}
	return fmt.Sprintf("%.4g %s", bytes, units[0])
}

func cutOff(err error) error {
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return errCutOff
	}
	return err
}
