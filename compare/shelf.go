package compare

import (
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"os"
	"sync"

	"github.com/pca-ad/pca-ad/optimizers"
	"github.com/pca-ad/pca-ad/pca/measure"
)

const (
	// mostUnshelved is the number of measurements that stay in memory: about 30 MB.
	mostUnshelved = 200_000
	// A shelved measurement is this many float64.
	shelvedFields = 7
)

// Shelf keeps the histories of a large comparison in a temporary file, without the rules' shares.
// Run.Measurements reads them back. The zero value is ready to use, and is safe for concurrent use.
type Shelf struct {
	mutex sync.Mutex
	kept  int // in memory
	file  *os.File
	size  int64
	err   error
}

// shelved says where a run's history is.
type shelved struct {
	shelf  *Shelf
	offset int64
	count  int
}

// take moves a run's history to the shelf, unless there is none, or memory still has room.
func (s *Shelf) take(run *Run) (err error) {
	if s == nil {
		return nil
	}
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if s.kept+len(run.History) <= mostUnshelved {
		s.kept += len(run.History)
		return nil
	}
	if s.file == nil {
		if s.file, err = os.CreateTemp("", "pca-ad-histories-"); err != nil {
			return fmt.Errorf("so many runs need a temporary file: %w", err)
		}
		_ = os.Remove(s.file.Name()) // where an open file can be removed, not even a crash leaves it behind
	}
	record := make([]byte, 0, 8*shelvedFields*len(run.History))
	for _, m := range run.History {
		for _, field := range [shelvedFields]measure.Value{measure.Value(m.Step), measure.Value(m.Seconds), m.Passes, m.Loss, m.HeldOutLoss, m.EpsilonExpected, m.Epsilon} {
			record = binary.LittleEndian.AppendUint64(record, math.Float64bits(float64(field)))
		}
	}
	if _, err := s.file.WriteAt(record, s.size); err != nil {
		return fmt.Errorf("so many runs need a temporary file: %w", err)
	}
	run.History, run.shelved, s.size = nil, shelved{s, s.size, len(run.History)}, s.size+int64(len(record))
	return nil
}

// Measurements is the run's History, even if that is on a Shelf. The shelf's Close reports a failure to read it.
func (r *Run) Measurements() []Measurement {
	s := r.shelved.shelf
	if s == nil {
		return r.History
	}
	record := make([]byte, 8*shelvedFields*r.shelved.count)
	if _, err := s.file.ReadAt(record, r.shelved.offset); err != nil {
		s.mutex.Lock()
		defer s.mutex.Unlock()
		s.err = cmp.Or(s.err, fmt.Errorf("reading the histories back: %w", err))
		return nil
	}
	history := make([]Measurement, r.shelved.count)
	for i := range history {
		var f [shelvedFields]measure.Value
		for j := range f {
			f[j], record = measure.Value(math.Float64frombits(binary.LittleEndian.Uint64(record))), record[8:]
		}
		history[i] = Measurement{Point: optimizers.Point{Step: int(f[0]), Seconds: float64(f[1]), Passes: f[2], Loss: f[3]}, HeldOutLoss: f[4], EpsilonExpected: f[5], Epsilon: f[6]}
	}
	return history
}

// Close removes the file.
func (s *Shelf) Close() error {
	if s == nil || s.file == nil {
		return nil
	}
	defer func() { _ = os.Remove(s.file.Name()) }()
	return errors.Join(s.err, s.file.Close())
}
