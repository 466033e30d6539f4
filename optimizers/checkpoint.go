package optimizers

import (
	"bytes"
	"encoding"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"regexp"

	"github.com/pca-ad/pca-ad/internal/files/atomicfile"
	"github.com/pca-ad/pca-ad/internal/files/npy"
	"github.com/pca-ad/pca-ad/pca/measure"
	"github.com/pca-ad/pca-ad/pca/mpo"
)

const (
	checkpointFormat   = 1
	maxCheckpointBytes = 16 << 30
)

var noCurvature = regexp.MustCompile(`^(lbfgs:(?:store=\d+,)?curvature=)[0.]+$`)

// Checkpoint is all that a run needs to go on exactly as if it had never stopped.
type Checkpoint struct {
	// Identity names the problem, so that the caller can refuse to resume another.
	Identity map[string]string `json:"identity"`
	// Optimizer is the resolved Spec's text.
	Optimizer string   `json:"optimizer"`
	Progress  Progress `json:"progress"`
	// Observations keeps, by step, whatever else the caller measured along the way.
	Observations map[int][]measure.Value `json:"observations,omitempty"`
	Model        *mpo.MPO                `json:"-"`
	state        []byte
}

type checkpointHeader struct {
	Format int `json:"format"`
	*Checkpoint
}

// Save writes the checkpoint with the optimizer's state. A failure leaves an earlier file whole.
func (c *Checkpoint) Save(path string, optimizer Optimizer) error {
	header, err := json.Marshal(checkpointHeader{checkpointFormat, c})
	if err != nil {
		return err
	}
	if stateful, ok := optimizer.(encoding.BinaryMarshaler); ok {
		if c.state, err = stateful.MarshalBinary(); err != nil {
			return fmt.Errorf("saving the optimizer's state: %w", err)
		}
	}
	var model bytes.Buffer
	if err := c.Model.Write(&model, mpo.Meta{}); err != nil {
		return err
	}
	return atomicfile.Write(path, func(w io.Writer) error {
		archive := npy.NewWriter(w)
		archive.Bytes("checkpoint", []int{len(header)}, header)
		archive.Bytes("model", []int{model.Len()}, model.Bytes())
		archive.Bytes("state", []int{len(c.state)}, c.state)
		return archive.Close()
	})
}

// Restore gives the saved state to a fresh optimizer, built from the checkpoint's Optimizer.
func (c *Checkpoint) Restore(optimizer Optimizer) error {
	if stateful, ok := optimizer.(encoding.BinaryUnmarshaler); ok {
		return stateful.UnmarshalBinary(c.state)
	}
	return nil
}

// LoadCheckpoint reads a checkpoint file. If there is none, the error matches fs.ErrNotExist.
func LoadCheckpoint(path string) (*Checkpoint, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, fmt.Errorf("cannot read the checkpoint: %w", err)
	}
	defer func() { _ = file.Close() }()
	c, err := readCheckpoint(file)
	if err != nil {
		return nil, fmt.Errorf("%s cannot be read as a checkpoint: %w", path, err)
	}
	return c, nil
}

func readCheckpoint(r io.Reader) (*Checkpoint, error) {
	archive, err := npy.ReadArchive(r, maxCheckpointBytes)
	if err != nil {
		return nil, err
	}
	text, err := archive.Bytes("checkpoint")
	if err != nil {
		return nil, err
	}
	c := &Checkpoint{}
	header := checkpointHeader{Checkpoint: c}
	if err = json.Unmarshal(text, &header); header.Format > checkpointFormat {
		return nil, fmt.Errorf("it has format %d, and this version reads up to %d: upgrade pca-ad", header.Format, checkpointFormat)
	} else if err != nil {
		return nil, err
	}
	if !c.Progress.ordered() {
		return nil, errors.New("its history is damaged")
	}
	// The first release ran lbfgs with a curvature of 0.9 when it was given 0.
	if c.Optimizer = noCurvature.ReplaceAllString(c.Optimizer, "${1}0.9"); c.Identity["optimizer"] != "" {
		c.Identity["optimizer"] = noCurvature.ReplaceAllString(c.Identity["optimizer"], "${1}0.9")
	}
	if c.state, err = archive.Bytes("state"); err != nil {
		return nil, err
	}
	model, err := archive.Bytes("model")
	if err != nil {
		return nil, err
	}
	c.Model, _, err = mpo.Read(bytes.NewReader(model))
	return c, err
}

// ordered says whether the history begins at step 0 and rises, by steps that could have been taken.
func (p Progress) ordered() bool {
	for i, point := range p.History {
		if i > 0 && point.Step <= p.History[i-1].Step || point.Step > 1<<30 {
			return false
		}
	}
	return len(p.History) > 0 && p.History[0].Step == 0
}
