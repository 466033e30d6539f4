package compare

import (
	"fmt"
	"testing"

	"github.com/pca-ad/pca-ad/optimizers"
	"github.com/pca-ad/pca-ad/pca/measure"
)

func TestAShelfGivesEveryHistoryBack(t *testing.T) {
	shelf, runs, want := Shelf{kept: mostUnshelved - 3}, make([]Run, 6), []string{}
	for i := range runs {
		for step := range i {
			point := optimizers.Point{Step: step, Seconds: 0.1 * float64(i), Passes: measure.Missing(), Loss: 1 / measure.Value(step+3)}
			runs[i].History = append(runs[i].History, Measurement{Point: point, HeldOutLoss: 2, EpsilonExpected: 3, Epsilon: 4})
		}
		want = append(want, fmt.Sprint(runs[i].History))
		if err := shelf.take(&runs[i]); err != nil || (runs[i].History == nil) != (i == 0 || i > 2) {
			t.Fatalf("run %d keeps %d measurements: %v", i, len(runs[i].History), err)
		}
	}
	for i := range runs {
		if got := fmt.Sprint(runs[i].Measurements()); got != want[i] {
			t.Errorf("run %d has %s, want %s", i, got, want[i])
		}
	}
	if err := shelf.Close(); err != nil {
		t.Error(err)
	}
}
