// Package atomicfile writes a file beside its target and renames it, so that a crash or a full
// disk never leaves half of one.
package atomicfile

import (
	"bufio"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
)

// maxLinks bounds a chain of symbolic links.
const maxLinks = 40

// Write replaces the file at path by what write produces. After an error the earlier file is
// whole. An existing file keeps its permissions, and a symbolic link keeps pointing at it.
// Devices and pipes cannot be replaced, so they are written directly.
func Write(path string, write func(io.Writer) error) error {
	target, err := locate(path)
	switch {
	case err != nil:
	case target.direct:
		err = target.stream(write)
	default:
		err = target.replace(write)
	}
	return describe(path, err)
}

// Check reports what would keep Write from starting, and leaves nothing behind.
func Check(path string) error {
	target, err := locate(path)
	// Opening a pipe would wait for its reader, and closing it would end the reader's input.
	if err != nil || target.direct {
		return describe(path, err)
	}
	file, err := target.temporary()
	if err == nil {
		discard(file)
	}
	return describe(path, err)
}

type target struct {
	path     string      // with symbolic links followed, unless direct
	existing fs.FileInfo // nil for a new file
	direct   bool
}

func locate(path string) (target, error) {
	if path == "" {
		return target{}, errors.New("the file name is empty")
	}
	info, err := os.Stat(path)
	switch {
	case err != nil && !errors.Is(err, fs.ErrNotExist):
		return target{}, err
	case err == nil && info.IsDir(), os.IsPathSeparator(path[len(path)-1]):
		return target{}, errors.New("it is a folder; name a file in it")
	case err == nil && !info.Mode().IsRegular():
		return target{path: path, direct: true}, nil
	}
	for range maxLinks {
		given, name := filepath.Split(path)
		folder, err := filepath.EvalSymlinks(given + ".")
		if errors.Is(err, fs.ErrNotExist) {
			return target{}, fmt.Errorf("the folder %s does not exist", filepath.Clean(given))
		} else if err != nil {
			return target{}, err
		}
		path = filepath.Join(folder, name)
		// /dev/stdout leads here. The file behind a descriptor belongs to whoever opened it.
		if folder == "/dev/fd" || strings.HasPrefix(folder, "/proc/") && filepath.Base(folder) == "fd" {
			return target{path: path, direct: true}, nil
		}
		link, err := os.Readlink(path)
		if err != nil {
			return target{path: path, existing: info}, nil
		}
		if path = link; !filepath.IsAbs(link) {
			path = folder + string(filepath.Separator) + link
		}
	}
	return target{}, errors.New("too many levels of symbolic links")
}

func (t target) temporary() (*os.File, error) {
	mode := fs.FileMode(0o666)
	if t.existing != nil {
		// A rename would replace a write-protected file without complaint.
		err := patiently(func() error {
			file, err := os.OpenFile(t.path, os.O_WRONLY, 0)
			if err == nil {
				_ = file.Close()
			}
			return err
		})
		if err != nil {
			return nil, err
		}
		mode = t.existing.Mode().Perm()
	}
	name := filepath.Join(filepath.Dir(t.path), ".pca-ad-"+rand.Text()+".tmp")
	return os.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode)
}

func (t target) replace(write func(io.Writer) error) error {
	file, err := t.temporary()
	if err != nil {
		return err
	}
	defer discard(file)
	if t.existing != nil {
		// This undoes the umask. File systems without permissions refuse it, which is harmless.
		_ = file.Chmod(t.existing.Mode().Perm())
	}
	if err := fill(file, write); err != nil {
		return err
	}
	if err := file.Sync(); err != nil && !errors.Is(err, errors.ErrUnsupported) {
		return err
	}
	if err := file.Close(); err != nil {
		return err
	}
	return patiently(func() error { return os.Rename(file.Name(), t.path) })
}

func (t target) stream(write func(io.Writer) error) error {
	file, err := os.OpenFile(t.path, os.O_WRONLY|os.O_APPEND, 0)
	if err != nil {
		return err
	}
	if err := fill(file, write); err != nil {
		_ = file.Close()
		return err
	}
	return file.Close()
}

func fill(file *os.File, write func(io.Writer) error) error {
	buffer := bufio.NewWriterSize(file, 64<<10)
	if err := write(buffer); err != nil {
		return err
	}
	return buffer.Flush()
}

func discard(file *os.File) {
	_ = file.Close()
	_ = os.Remove(file.Name())
}

// describe names the caller's path in place of the temporary one that the system reports.
func describe(path string, err error) error {
	if err == nil {
		return nil
	}
	if failure, ok := errors.AsType[*fs.PathError](err); ok {
		err = failure.Err
	} else if failure, ok := errors.AsType[*os.LinkError](err); ok {
		err = failure.Err
	}
	if path == "" {
		path = `""`
	}
	return fmt.Errorf("cannot write %s: %w", path, err)
}
