package compare

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/pca-ad/pca-ad/internal/files/atomicfile"
	"github.com/pca-ad/pca-ad/pca/dataset"
	"github.com/pca-ad/pca-ad/pca/mpo"
)

const runFormat = 1

// Folder keeps finished runs, one file each under runs/, named by the task's key. Files appear
// whole or not at all, so several processes may share a folder.
type Folder struct{ path string }

type runFile struct {
	Format int `json:"format"`
	Run
}

// OpenFolder creates the folder if need be, and checks that it can be written.
func OpenFolder(path string) (*Folder, error) {
	runs := filepath.Join(path, "runs")
	if err := os.MkdirAll(runs, 0o777); err != nil {
		return nil, fmt.Errorf("cannot make the result folder: %w", err)
	}
	if err := atomicfile.Check(filepath.Join(runs, "run.json")); err != nil {
		return nil, err
	}
	return &Folder{path}, nil
}

// Path is the folder's path, as it was given.
func (f *Folder) Path() string { return f.path }

func (f *Folder) file(task Task) string { return filepath.Join(f.path, "runs", task.Key()+".json") }

// Has says whether the task has a file, without reading it.
func (f *Folder) Has(task Task) bool {
	_, err := os.Stat(f.file(task))
	return err == nil
}

// load returns a task's run, if it is finished. A damaged file is set aside, so that the run is made again.
func (f *Folder) load(task Task) (run Run, found bool, err error) {
	path := f.file(task)
	text, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		return Run{}, false, nil
	} else if err != nil {
		return Run{}, false, err
	}
	stored := runFile{Run: newRun(Task{})}
	err = json.Unmarshal(text, &stored)
	switch {
	case stored.Format > runFormat:
		return Run{}, false, fmt.Errorf("%s has format %d, and this version reads up to %d: upgrade pca-ad", path, stored.Format, runFormat)
	case err != nil || stored.Key() != task.Key() || stored.Stop == "":
		return Run{}, false, os.Rename(path, path+".damaged")
	}
	stored.Task = task // it may be shown under another name now
	return stored.Run, true, nil
}

func (f *Folder) save(run Run) error {
	return atomicfile.Write(f.file(run.Task), func(w io.Writer) error { return json.NewEncoder(w).Encode(runFile{runFormat, run}) })
}

func (f *Folder) input(fingerprint string) string {
	return filepath.Join(f.path, "inputs", filepath.Base(fingerprint)+".npz")
}

// share stores the task's observed data and starting model, for a process that has only its JSON.
func (f *Folder) share(task Task) error {
	for fingerprint, write := range map[string]func(io.Writer) error{
		task.DataFingerprint:  func(w io.Writer) error { return task.observed.WriteNPZ(w) },
		task.StartFingerprint: func(w io.Writer) error { return task.initial.Write(w, mpo.Meta{}) },
	} {
		if fingerprint == "" {
			continue
		}
		path := f.input(fingerprint)
		if _, err := os.Stat(path); err == nil {
			continue
		}
		if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o777), atomicfile.Write(path, write)); err != nil {
			return err
		}
	}
	return nil
}

// complete gives a task that came from JSON what share stored.
func (f *Folder) complete(task *Task) (err error) {
	if task.DataFingerprint != "" && task.observed == nil {
		if task.observed, _, err = dataset.Read([]string{f.input(task.DataFingerprint)}, dataset.ReadOptions{}); err != nil {
			return err
		}
	}
	if task.StartFingerprint != "" && task.initial == nil {
		task.initial, _, err = mpo.Load(f.input(task.StartFingerprint))
	}
	return err
}
