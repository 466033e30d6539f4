package compare

import (
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"slices"

	"github.com/pca-ad/pca-ad/graph"
	"github.com/pca-ad/pca-ad/optimizers"
	"github.com/pca-ad/pca-ad/pca/automaton"
	"github.com/pca-ad/pca-ad/pca/dataset"
	"github.com/pca-ad/pca-ad/pca/mpo"
	"github.com/pca-ad/pca-ad/start"
)

// Rules is a mixture's text. For observed data it is empty, and null in JSON.
type Rules string

// MarshalJSON writes the text or null.
func (r Rules) MarshalJSON() ([]byte, error) {
	if r == "" {
		return []byte("null"), nil
	}
	return json.Marshal(string(r))
}

// Problem is the data and the loss: generated from Rules, or observed, when Rules is empty.
type Problem struct {
	Rules    Rules              `json:"rules"`
	PerCell  bool               `json:"per_cell"`
	Boundary automaton.Boundary `json:"boundary"`
	Length   int                `json:"length"`
	Samples  int                `json:"samples"`
	Repeats  int                `json:"repeats"` // 0 for exact frequencies, and for observed data
	// Data names observed data for people, and DataFingerprint identifies it.
	Data            string     `json:"data,omitempty"`
	DataFingerprint string     `json:"data_fingerprint,omitempty"`
	Objective       graph.Loss `json:"objective"`
	Ridge           float64    `json:"ridge"`
}

// Truth is the automaton that generates the data. Known is false for observed data.
func (p Problem) Truth() (truth automaton.Automaton, known bool) {
	mixture, err := automaton.ParseMixture(string(p.Rules))
	return automaton.Automaton{Mixture: mixture, Boundary: p.Boundary, PerCell: p.PerCell}, err == nil
}

func (p Problem) recipe(seed uint64) dataset.Recipe {
	truth, _ := p.Truth()
	return dataset.Recipe{Automaton: truth, Length: p.Length, Samples: p.Samples, Repeats: p.Repeats, Seed: seed}
}

// Case is a problem with a start. Optimizers are compared within a case.
type Case struct {
	Problem
	// Start is a start's name, or a model's file, which StartFingerprint then identifies.
	Start            string `json:"start"`
	StartFingerprint string `json:"start_fingerprint,omitempty"`
	Bond             int    `json:"bond"`
}

// String describes the case in a line.
func (c Case) String() string {
	source := c.Data
	if c.Rules != "" {
		source = "rules " + string(c.Rules)
	}
	if c.PerCell {
		source += " per cell"
	}
	if c.Boundary != automaton.Zero {
		source += ", " + c.Boundary.String()
	}
	return fmt.Sprintf("%s, L = %d, N = %d, D = %d, %s start", source, c.Length, c.Samples, c.Bond, c.Start)
}

// Probe says what is measured along a run, besides its loss.
type Probe struct {
	// Tests is the number of fresh inputs behind epsilon.
	Tests int `json:"tests"`
	// Sampled adds the paper's epsilon, from one drawn output for each input.
	Sampled bool `json:"sampled,omitempty"`
	// At keeps only the measurements at these steps, and the last. Empty keeps all.
	At []int `json:"at,omitempty"`
	// HeldOut is the seed that picks held-out inputs, or 0 for none.
	HeldOut uint64 `json:"held_out,omitempty"`
	// Floored judges the held-out inputs by measure.FlooredLikelihood, and not by the problem's loss.
	Floored bool `json:"floored,omitempty"`
	// StopAt ends the run once epsilon_expected is this small. Tuning and the suites use it.
	StopAt float64 `json:"stop_at,omitempty"`
}

// Task is one run that is yet to be made. Grid.Tasks makes them, and they survive JSON.
type Task struct {
	// Optimizer is the name to show, and Settings is what runs, with every option spelt out.
	Optimizer string `json:"optimizer"`
	Settings  string `json:"settings"`
	// OwnLoss is what the optimizer minimises, if that is not the problem's Objective.
	OwnLoss graph.Loss `json:"own_loss,omitempty"`
	// BuiltIn marks a built-in optimizer that a program may replace by its own, under the same name.
	BuiltIn bool `json:"built_in,omitempty"`
	Case
	Seed   uint64            `json:"seed"`
	Budget optimizers.Budget `json:"budget"`
	Probe  Probe             `json:"probe"`
	// Trial marks a run of a search, and KeepModel one whose model the Folder keeps. The Key has neither.
	Trial     bool `json:"trial,omitempty"`
	KeepModel bool `json:"keep_model,omitempty"`

	// What the fingerprints stand for. A task read from JSON finds them in its Folder.
	observed *dataset.Dataset
	initial  *mpo.MPO
}

// Key names the task's file. It covers all that decides a run's numbers, and nothing else.
// Stored folders depend on it: a field added to Task must be omitted from JSON when it is unset.
func (t Task) Key() string {
	t.Optimizer, t.Case, t.Trial, t.KeepModel = "", t.identity(), false, false
	text, _ := json.Marshal(t) // its numbers are finite, so this cannot fail
	return digest(text)
}

func digest(content []byte) string {
	sum := sha256.Sum256(content)
	return hex.EncodeToString(sum[:12])
}

// Memory estimates the bytes that the run needs.
func (t Task) Memory() float64 {
	size := optimizers.Size{Samples: t.Samples, Bonds: mpo.FullBonds(t.Length, t.Bond), Loss: t.Objective}
	if _, size.Pairs = t.recipe(0).Size(); t.observed != nil {
		size.Pairs = float64(t.observed.Pairs())
	}
	if t.initial != nil && slices.Max(t.initial.Bonds()) >= t.Bond {
		size.Bonds = t.initial.Bonds()
	}
	spec, err := optimizers.ParseSpec(t.Settings)
	if err != nil {
		return 0
	}
	tests := float64(t.Probe.Tests) * float64(t.Length) * (2 + size.Pairs/float64(t.Samples))
	return spec.Memory(size) + start.Memory(t.Start, size) + tests
}
