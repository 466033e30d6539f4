package slurm

import (
	"crypto/sha256"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/pca-ad/pca-ad/internal/display/words"
	"github.com/pca-ad/pca-ad/internal/files/atomicfile"
)

// script is a job's batch script. It has no #SBATCH lines, whose quoting is not the shell's.
// GOMEMLIMIT would bring the login node's limit along, and exec lets Slurm's signals reach the worker.
func script(j *job, command []string) string {
	var quoted []string
	for _, word := range command {
		quoted = append(quoted, words.ShellQuoted(word))
	}
	return fmt.Sprintf(`#!/bin/sh
exec >>%s/"$SLURM_ARRAY_TASK_ID".log 2>&1
unset GOMEMLIMIT
exec %s %s/"$SLURM_ARRAY_TASK_ID".json
`, words.ShellQuoted(j.logs()), strings.Join(quoted, " "), words.ShellQuoted(j.tasks()))
}

// outputPattern sends Slurm's own messages, such as a time limit's, to the script's log.
// No pattern can name a path with a backslash, so there they are dropped.
func outputPattern(logs string) string {
	if strings.Contains(logs, `\`) {
		return os.DevNull
	}
	return strings.ReplaceAll(logs, "%", "%%") + "/%a.log"
}

// copyProgram puts the running program where the nodes can see it, and where it outlives go run.
// The copy is named by its content, so a new build never changes a queued job.
func copyProgram(root string) (string, error) {
	// Unlike the program's path, this one is good after the file is deleted or replaced.
	self, err := os.Open("/proc/self/exe")
	if err != nil {
		return "", fmt.Errorf("cannot copy this program for the nodes: %w", err)
	}
	defer func() { _ = self.Close() }()
	sum := sha256.New()
	size, err := io.Copy(sum, self)
	if err != nil {
		return "", fmt.Errorf("cannot copy this program for the nodes: %w", err)
	}
	path := filepath.Join(root, fmt.Sprintf("program-%x", sum.Sum(nil)[:8]))
	if info, err := os.Stat(path); err == nil && info.Size() == size && info.Mode()&0o100 != 0 {
		return path, nil
	}
	err = atomicfile.Write(path, func(w io.Writer) error {
		_, err := io.Copy(w, io.NewSectionReader(self, 0, size))
		return err
	})
	if err != nil {
		return "", err
	}
	return path, os.Chmod(path, 0o755)
}
