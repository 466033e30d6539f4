package plugin

import (
	"bufio"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
)

// Protocol is the version of the messages.
const Protocol = 1

// longestHeader is also the size of a connection's buffer.
const longestHeader = 1 << 20

// message is a line of JSON, and then Count numbers as little-endian float64.
type message struct {
	Type  string `json:"type"`
	Count int    `json:"count,omitempty"`
	// hello
	Protocol   int           `json:"protocol,omitempty"`
	Optimizers []declaration `json:"optimizers,omitempty"`
	// open
	Run *run `json:"run,omitempty"`
	// step, loss and gradient
	Step  *int `json:"step,omitempty"`
	Batch *int `json:"batch,omitempty"`
	// error
	Message string `json:"message,omitempty"`

	payload []byte
}

// run is all that a plug-in is told of a problem.
type run struct {
	Optimizer  string            `json:"optimizer"`
	Options    map[string]string `json:"options"`
	Bonds      []int             `json:"bonds"`
	Samples    int               `json:"samples"`
	Seed       uint64            `json:"seed"`
	Loss       string            `json:"loss"`
	Logarithms bool              `json:"logarithms"`
}

// breach is a message that the protocol does not allow, as opposed to a pipe that has closed.
type breach struct{ error }

// encode appends a message with the numbers of all the parts.
func (m message) encode(buffer []byte, parts ...[]float64) ([]byte, error) {
	for _, part := range parts {
		m.Count += len(part)
	}
	header, err := json.Marshal(m)
	buffer = append(append(slices.Grow(buffer, len(header)+1+8*m.Count), header...), '\n')
	for _, part := range parts {
		for _, number := range part {
			buffer = binary.LittleEndian.AppendUint64(buffer, math.Float64bits(number))
		}
	}
	return buffer, err
}

// readMessage reads the next message, which has no numbers or as many as size then returns.
// Its payload takes the buffer's place.
func readMessage(r *bufio.Reader, size func() int, buffer []byte) (m message, err error) {
	line, err := r.ReadSlice('\n')
	if errors.Is(err, bufio.ErrBufferFull) {
		return m, breach{fmt.Errorf("the plug-in sent a line of over %d bytes", r.Size())}
	} else if err != nil {
		return m, err
	}
	if err := json.Unmarshal(line, &m); err != nil {
		return message{}, breach{fmt.Errorf("the plug-in sent %.60q, which is no message: %w", line, err)}
	}
	if wanted := size(); m.Count != 0 && m.Count != wanted {
		return message{}, breach{wrongSize(m.Count, wanted)}
	}
	m.payload = slices.Grow(buffer[:0], 8*m.Count)[:8*m.Count]
	_, err = io.ReadFull(r, m.payload)
	return m, err
}

func wrongSize(sent, wanted int) error {
	return fmt.Errorf("the plug-in sent the wrong size: %d numbers, where the model has %d", sent, wanted)
}

// numbers decodes the payload, which must fill the slice.
func (m message) numbers(into []float64) error {
	if m.Count != len(into) {
		return wrongSize(m.Count, len(into))
	}
	for i := range into {
		into[i] = math.Float64frombits(binary.LittleEndian.Uint64(m.payload[8*i:]))
	}
	return nil
}

func (m message) digest(optimizer string) string {
	for _, declared := range m.Optimizers {
		if declared.Name == optimizer {
			return declared.Digest
		}
	}
	return ""
}
