package slurm

import (
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"time"

	"github.com/pca-ad/pca-ad/compare"
	"github.com/pca-ad/pca-ad/internal/files/atomicfile"
)

const (
	format    = 1
	jobPrefix = "pca-ad-"
)

// job is one array. Its files are complete before sbatch starts, and squeue shows its folder as
// the working directory, so nothing has to be recorded afterwards:
//
//	slurm/NAME/job.json       this record, written last
//	slurm/NAME/job.sh         the batch script
//	slurm/NAME/tasks/I.json   the runs of array task I
//	slurm/NAME/logs/I.log     its output
type job struct {
	Format   int    `json:"format"`
	User     int    `json:"user"`
	Clusters string `json:"clusters,omitempty"` // those that it was submitted to, if any were named

	path   string // absolute
	reason string // why a task is pending, as squeue last said
	id     string // Slurm's, once sbatch or squeue has told it
}

type taskFile struct {
	Format int            `json:"format"`
	Tasks  []compare.Task `json:"tasks"`
}

// slot is one task of an array.
type slot struct {
	job   *job
	index int
}

func (j *job) name() string   { return filepath.Base(j.path) }
func (j *job) record() string { return filepath.Join(j.path, "job.json") }
func (j *job) script() string { return filepath.Join(j.path, "job.sh") }
func (j *job) tasks() string  { return filepath.Join(j.path, "tasks") }
func (j *job) logs() string   { return filepath.Join(j.path, "logs") }

func (s slot) file() string { return filepath.Join(s.job.tasks(), strconv.Itoa(s.index)+".json") }
func (s slot) log() string  { return filepath.Join(s.job.logs(), strconv.Itoa(s.index)+".log") }

// folderOf is the result folder that holds a slot's file.
func folderOf(file string) string { return filepath.Join(file, "..", "..", "..", "..") }

func newJob(root string) *job {
	name := jobPrefix + time.Now().UTC().Format("20060102-150405-") + strings.ToLower(rand.Text()[:8])
	return &job{Format: format, User: os.Getuid(), Clusters: chosenClusters(), path: filepath.Join(root, name)}
}

// write stores the job, with one array task for each list of runs.
func (j *job) write(packed [][]compare.Task, command []string) error {
	if err := errors.Join(os.MkdirAll(j.tasks(), 0o777), os.MkdirAll(j.logs(), 0o777)); err != nil {
		return err
	}
	for index, tasks := range packed {
		if err := writeJSON(slot{j, index}.file(), taskFile{format, tasks}); err != nil {
			return err
		}
	}
	if err := writeText(j.script(), script(j, command)); err != nil {
		return err
	}
	return writeJSON(j.record(), j)
}

// readJobs lists the jobs that may have been submitted from a folder.
func readJobs(root string) (jobs []*job, err error) {
	entries, err := os.ReadDir(root)
	if err != nil {
		return nil, err
	}
	for _, entry := range entries {
		if !entry.IsDir() || !strings.HasPrefix(entry.Name(), jobPrefix) {
			continue
		}
		j := &job{path: filepath.Join(root, entry.Name())}
		if err := readJSON(j.record(), j, &j.Format); err == nil {
			jobs = append(jobs, j)
		} else if !errors.Is(err, fs.ErrNotExist) {
			return nil, err
		}
	}
	return jobs, nil
}

func readTasks(path string) ([]compare.Task, error) {
	var file taskFile
	err := readJSON(path, &file, &file.Format)
	return file.Tasks, err
}

// readJSON fills in value, of which stored is the format field.
func readJSON(path string, value any, stored *int) error {
	text, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	switch err := json.Unmarshal(text, value); {
	case *stored > format:
		return fmt.Errorf("%s has format %d, and this version reads up to %d: upgrade pca-ad", path, *stored, format)
	case err != nil || *stored < 1:
		return fmt.Errorf("%s is damaged: cancel its job if that is still queued, and delete the job's folder", path)
	}
	return nil
}

func writeJSON(path string, value any) error {
	return atomicfile.Write(path, func(w io.Writer) error { return json.NewEncoder(w).Encode(value) })
}

func writeText(path, text string) error {
	return atomicfile.Write(path, func(w io.Writer) error {
		_, err := io.WriteString(w, text)
		return err
	})
}
