package parallel

import (
	"sync"
	"testing"
)

type counts []int

func (c counts) RunPart(part int) { c[part]++ }

func TestEveryPartRunsOnceWhateverElseRuns(t *testing.T) {
	var callers sync.WaitGroup
	for range 3 {
		callers.Go(func() {
			task := make(counts, 20)
			for round := range 2000 {
				Run(task, 1+round%20)
			}
			for part, count := range task {
				if want := 100 * (20 - part); count != want {
					t.Errorf("part %d ran %d times, want %d", part, count, want)
				}
			}
		})
	}
	callers.Wait()
}
