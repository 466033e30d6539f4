package train_test

import (
	"strings"
	"sync"
	"testing"

	"github.com/pca-ad/pca-ad/compare"
	"github.com/pca-ad/pca-ad/internal/testkit"
	"github.com/pca-ad/pca-ad/optimizers"
	"github.com/pca-ad/pca-ad/train"
)

var replaced sync.Once

func TestAProgramsOwnOptimizerReplacesANewBuiltInAndSharesNoRun(t *testing.T) {
	replaced.Do(func() { // the registry outlives a repeated test
		t.Chdir(t.TempDir())
		options := train.Options{Optimizer: "muon", Start: "normal", Checkpoint: "run.npz", Limits: train.Limits{Steps: new(2)}}
		grid := compare.Grid{Optimizers: []string{"muon"}, Starts: []string{"normal"}, Bonds: []int{2}, Data: data, Seeds: 1, Budget: optimizers.Budget{Steps: 2}}
		before := testkit.Must(grid.Tasks())[0]
		testkit.Must(train.Run(t.Context(), data, options))

		own := testkit.Must(optimizers.Lookup("muon")) // so that the settings are the same
		optimizers.Register(own)
		optimizers.RegisterDefault(optimizers.Definition{Name: "holder", New: own.New})
		after := testkit.Must(grid.Tasks())[0]
		if after.Settings != before.Settings || after.Key() == before.Key() || testkit.Must(optimizers.Lookup("holder")).Replaceable() {
			t.Errorf("the tasks are %+v and %+v", before, after)
		}
		if _, err := train.Run(t.Context(), data, options); err == nil || !strings.Contains(err.Error(), "built-in muon") {
			t.Errorf("error %v", err)
		}
	})
}

func TestAnOptimizerThatDeclaresLossKeepsIt(t *testing.T) {
	spec := testkit.Must(optimizers.ParseSpec("lossy:loss=huber"))
	if spec.Loss("") != "squared" || spec.Resolved("").String() != "lossy:loss=huber" || spec.Check("") != nil {
		t.Errorf("%v minimises %s", spec, spec.Loss(""))
	}
}

func init() {
	optimizers.Register(optimizers.Definition{
		Name: "lossy", Options: []optimizers.Option{{Name: "loss", Default: "plain"}},
		New: func(_ optimizers.Problem, options *optimizers.Options) (optimizers.Optimizer, error) {
			open++
			return holder{options.Choice("loss", "plain", "huber")}, nil
		},
	})
}
