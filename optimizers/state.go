package optimizers

import (
	"bytes"
	"encoding/gob"
	"errors"
	"slices"
)

// state is what the built-in optimizers keep in a checkpoint. Its field names are part of that format.
type state struct {
	Count   int
	Vectors [][]float64
}

func (s state) encode() ([]byte, error) {
	var buffer bytes.Buffer
	err := gob.NewEncoder(&buffer).Encode(s)
	return buffer.Bytes(), err
}

// decodeState checks that the vectors fit.
func decodeState(data []byte, fits func(vectors [][]float64) bool) (s state, err error) {
	if err = gob.NewDecoder(bytes.NewReader(data)).Decode(&s); err != nil || s.Count < 0 || !fits(s.Vectors) {
		return state{}, errors.New("the saved state does not fit this optimizer and model")
	}
	return s, nil
}

func allOfSize(vectors [][]float64, size int) bool {
	return !slices.ContainsFunc(vectors, func(v []float64) bool { return len(v) != size })
}
