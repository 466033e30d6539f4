package train

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"slices"

	"github.com/pca-ad/pca-ad/optimizers"
	"github.com/pca-ad/pca-ad/pca/measure"
	"github.com/pca-ad/pca-ad/pca/mpo"
)

// The keys that only some checkpoints' identities have.
const (
	startModel = "start_model" // the fingerprint of a start that is a file
	builtIn    = "built_in"    // marks an optimizer that a program may replace
)

// checkpoint returns the stored checkpoint, if there is one and it belongs to this run.
// Otherwise it returns that of a run that has not begun, which has no model.
func (p *Plan) checkpoint(problem optimizers.Problem) (*optimizers.Checkpoint, error) {
	path, file := p.options.Checkpoint, p.start.Stored()
	fresh := &optimizers.Checkpoint{Optimizer: p.start.Settings(p.spec, problem.Loss).String(), Observations: map[int][]measure.Value{}}
	if path == "" && file == nil {
		return fresh, nil
	}
	fresh.Identity = map[string]string{
		"data": problem.Data.Fingerprint(), "loss": string(problem.Loss), "ridge": fmt.Sprint(problem.Ridge),
		"seed": fmt.Sprint(problem.Seed), "optimizer": p.spec.String(), "start": p.start.Name, "bond": fmt.Sprint(p.bond),
	}
	names := slices.Sorted(maps.Keys(fresh.Identity))
	if p.spec.Definition().Replaceable() {
		fresh.Identity[builtIn] = "true"
	}
	if file != nil {
		fresh.Identity[startModel] = file.Fingerprint()
	}
	found, err := optimizers.LoadCheckpoint(path)
	if path == "" || errors.Is(err, fs.ErrNotExist) {
		return fresh, nil
	} else if err != nil {
		return nil, err
	}
	for _, name := range slices.Backward(names) {
		if was, is := found.Identity[name], fresh.Identity[name]; was != is {
			return nil, fmt.Errorf("%s belongs to another run: its %s is %s, not %s; repeat that run's flags, or name another file", path, name, was, is)
		}
	}
	// The first release's checkpoints do not know their start's arrays.
	if was := found.Identity[startModel]; was != "" && was != fresh.Identity[startModel] && !p.wroteItsStart(found) {
		return nil, fmt.Errorf("%s belongs to another run: its start %s has changed since; put the earlier file back, or name another checkpoint", path, p.start.Name)
	}
	if found.Identity[builtIn] != fresh.Identity[builtIn] {
		return nil, fmt.Errorf("%s belongs to another run: of the built-in %s and a program's own, it was made by the other; name another file", path, p.spec.Definition().Name)
	}
	if found.Observations == nil {
		found.Observations = fresh.Observations
	}
	return found, nil
}

// wroteItsStart says whether the start's file is a result of the checkpoint's own run, as after
// "--start m.npz -o m.npz".
func (p *Plan) wroteItsStart(saved *optimizers.Checkpoint) bool {
	model, meta, err := mpo.Load(p.start.Name)
	return err == nil && meta.Seal == seal(saved.Identity, model)
}

// seal is a digest of a run's identity, and of the arrays that it writes.
func seal(identity map[string]string, model *mpo.MPO) string {
	digest := sha256.Sum256(fmt.Append(nil, identity, model.Fingerprint())) // fmt sorts a map's keys
	return fmt.Sprintf("%x", digest[:12])
}
