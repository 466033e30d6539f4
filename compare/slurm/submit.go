package slurm

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/pca-ad/pca-ad/compare"
	"github.com/pca-ad/pca-ad/internal/display/words"
)

// jobID finds "id" or "id;cluster" among whatever else a site's sbatch prints.
var jobID = regexp.MustCompile(`(?m)^(\d+)(?:;(\S*))?$`)

var errNoLocks = errors.New("the file system has no locks")

// call is the state of one call of Execute.
type call struct {
	Cluster
	folder *compare.Folder
	root   string        // the folder's slurm/, absolute
	lag    time.Duration // how late a node's file may appear here
}

// share is the awaited runs of one array task, in the order in which it makes them.
type share struct {
	slot
	tasks []compare.Task
}

// place gives every unfinished task a share: in a job that is queued already, or else in a new one.
// The lock makes the look at the queue and the submission one step.
func (s call) place(ctx context.Context, tasks []compare.Task) ([]*share, error) {
	held, err := s.lock(ctx)
	if err != nil {
		return nil, err
	}
	defer func() { _ = held.Close() }()
	shares, rest, err := s.attach(ctx, tasks)
	if err != nil {
		return nil, err
	}
	if len(shares) > 0 {
		s.notef("waiting for %s already in the queue as %s", words.Counted(len(tasks)-len(rest), "run"), jobNames(shares))
	}
	// A task may have left the queue, finished, since the caller looked.
	if rest = slices.DeleteFunc(rest, s.folder.Has); len(rest) == 0 {
		return shares, nil
	}
	added, err := s.submit(ctx, rest, held)
	return append(shares, added...), err
}

func (s call) lock(ctx context.Context) (*os.File, error) {
	file, err := os.OpenFile(filepath.Join(s.root, "lock"), os.O_RDWR|os.O_CREATE, 0o666)
	if err != nil {
		return nil, err
	}
	for try := 0; ; try++ {
		switch locked, err := tryLock(file); {
		case locked:
			return file, nil
		case errors.Is(err, errNoLocks):
			s.notef("%s cannot be locked, so never start two commands on it at the same moment", s.folder.Path())
			return file, nil
		case err != nil:
			return nil, errors.Join(err, file.Close())
		case try == 10:
			s.notef("waiting for another command that is submitting from %s", s.folder.Path())
		}
		if err := sleep(ctx, 200*time.Millisecond); err != nil {
			return nil, errors.Join(err, file.Close())
		}
	}
}

func (s call) submit(ctx context.Context, tasks []compare.Task, lock *os.File) (shares []*share, err error) {
	limit, err := s.arrayLimit(ctx)
	if err != nil {
		return nil, err
	}
	program, err := copyProgram(s.root)
	if err != nil {
		return nil, err
	}
	j, packed, resources := newJob(s.root), pack(tasks, limit), s.resources(ctx, tasks)
	if err := j.write(packed, append([]string{program}, s.Worker...)); err != nil {
		return nil, errors.Join(err, os.RemoveAll(j.path))
	}
	sbatch := command(ctx, "sbatch", s.arguments(j, len(packed), resources)...)
	sbatch.ExtraFiles = []*os.File{lock} // if this process is killed, the lock lasts until sbatch ends
	answer, err := output(sbatch)
	if match := jobID.FindStringSubmatch(answer); match != nil {
		if j.id = match[1]; match[2] != "" && match[2] != j.Clusters {
			j.Clusters = match[2]
			if err := writeJSON(j.record(), j); err != nil {
				s.notef("job %s is on the cluster %s, which a later command will not know: %v", j.id, j.Clusters, err)
			}
		}
	} else {
		// sbatch can time out after the job is queued, so only squeue can tell that it is not.
		states, unknown := queued(ctx, []*job{j})
		if len(states) == 0 {
			if unknown == nil {
				_ = os.RemoveAll(j.path)
			}
			return nil, fmt.Errorf("%w\nthe request was %s for %s: change it with --slurm-option or --slurm-tasks, or try again later",
				cmp.Or(err, errors.New("sbatch gave no job id")), strings.Join(resources, " "), words.Counted(len(packed), "array task"))
		}
	}
	for index, tasks := range packed {
		shares = append(shares, &share{slot{j, index}, tasks})
	}
	s.notef("submitted %s as job %s, in %s; it is safe to log out, and the same command picks up from here",
		words.Counted(len(tasks), "run"), j.id, words.Counted(len(packed), "array task"))
	return shares, nil
}
