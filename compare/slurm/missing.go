package slurm

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/pca-ad/pca-ad/compare"
	"github.com/pca-ad/pca-ad/internal/display/words"
)

// shownMissing bounds the missing runs that are noted. The file lists them all.
const shownMissing = 10

// listMissing names the shares' runs with their logs. With no shares, it removes an earlier list.
func (s call) listMissing(shares []*share, total int) error {
	path := filepath.Join(s.root, "missing.txt")
	if len(shares) == 0 {
		_ = os.Remove(path)
		return nil
	}
	var lines []string
	for _, sh := range shares {
		log := "see " + sh.log()
		if _, err := os.Stat(sh.log()); errors.Is(err, fs.ErrNotExist) {
			log = fmt.Sprintf("there is no %s, so the task never started, or its node cannot write there", sh.log())
		}
		for _, task := range sh.tasks {
			lines = append(lines, fmt.Sprintf("%s on %s (task %s_%d): %s", task.Optimizer, describe(task), sh.job.id, sh.index, log))
		}
	}
	for _, line := range lines[:min(len(lines), shownMissing)] {
		s.notef("missing: %s", line)
	}
	missing := fmt.Sprintf("Slurm left %d of %s unfinished", len(lines), words.Counted(total, "run"))
	if err := writeText(path, strings.Join(lines, "\n")+"\n"); err != nil {
		return fmt.Errorf("%s: %w", missing, err)
	}
	return fmt.Errorf("%s, listed with their logs in %s\nrun the same command again to submit only those", missing, path)
}

// describe names a task's heat.
func describe(task compare.Task) string { return fmt.Sprintf("%s, seed %d", task.Case, task.Seed) }
