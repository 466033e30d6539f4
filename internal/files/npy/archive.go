package npy

import (
	"archive/zip"
	"bufio"
	"bytes"
	"compress/flate"
	"errors"
	"fmt"
	"io"
	"strings"
)

// ArchiveMagic begins every .npz file that holds an array.
const ArchiveMagic = "PK\x03\x04"

var errArchive = errors.New("the .npz archive is cut off or damaged: copy or save the file again")

// Archive is an open .npz file.
type Archive struct {
	names []string
	files map[string]*zip.File
	limit int64
}

// ReadArchive holds a whole .npz file in memory and opens it. The limit, in bytes, applies to
// the file and to its arrays once unpacked.
func ReadArchive(source io.Reader, limit int64) (*Archive, error) {
	start := make([]byte, 2)
	if _, err := io.ReadFull(source, start); err != nil && cutOff(err) != errCutOff {
		return nil, err
	}
	// Whatever does not begin as an archive is refused on its first bytes.
	file := bytes.NewBuffer(start)
	if string(start) == ArchiveMagic[:2] {
		if _, err := file.ReadFrom(io.LimitReader(source, limit)); err != nil {
			return nil, damaged(err)
		}
	}
	if int64(file.Len()) > limit {
		return nil, fmt.Errorf("the archive is larger than the limit of %s", formatSize(float64(limit)))
	}
	return OpenArchive(bytes.NewReader(file.Bytes()), int64(file.Len()), limit)
}

// OpenArchive opens a .npz file of the given size. It refuses one whose arrays would unpack to
// more than limit bytes in all.
func OpenArchive(source io.ReaderAt, size, limit int64) (*Archive, error) {
	index, err := zip.NewReader(source, size)
	if err != nil && !errors.Is(err, zip.ErrInsecurePath) {
		start := make([]byte, 2)
		if _, _ = source.ReadAt(start, 0); string(start) != ArchiveMagic[:2] {
			return nil, errors.New("it is not a NumPy .npz archive")
		}
		return nil, errArchive
	}
	archive, total := &Archive{files: make(map[string]*zip.File, len(index.File)), limit: limit}, 0.0
	for _, file := range index.File {
		name, isArray := strings.CutSuffix(file.Name, ".npy")
		if !isArray {
			continue
		}
		if archive.Has(name) {
			return nil, fmt.Errorf("the archive holds two arrays named %.40q", name)
		}
		archive.names, archive.files[name] = append(archive.names, name), file
		total += float64(file.UncompressedSize64)
	}
	if total > float64(limit) {
		return nil, fmt.Errorf("the archive claims to unpack to %s, and the limit is %s: the file is damaged or too large",
			formatSize(total), formatSize(float64(limit)))
	}
	return archive, nil
}

// Names lists the arrays in the order of the file, without ".npy".
func (a *Archive) Names() []string { return a.names }

// Has reports whether the archive holds the named array.
func (a *Archive) Has(name string) bool { return a.files[name] != nil }

// Open starts to read one array. Several may be open at a time.
func (a *Archive) Open(name string) (*Reader, error) {
	file := a.files[name]
	if file == nil {
		return nil, errors.New("the archive has no such array")
	}
	source, err := file.Open()
	if err != nil {
		return nil, errArchive
	}
	size := file.UncompressedSize64
	return NewReader(bufio.NewReaderSize(entry{source}, int(min(size, 64<<10))), a.limit)
}

// Floats reads one array of any numeric type, in C order.
func (a *Archive) Floats(name string) (shape []int, values []float64, err error) {
	r, err := a.Open(name)
	if err == nil {
		shape = r.shape
		values, err = r.Floats()
	}
	return shape, values, InArray(name, err)
}

// Bytes reads one uint8 array, in C order.
func (a *Archive) Bytes(name string) ([]byte, error) {
	r, err := a.Open(name)
	if err != nil {
		return nil, InArray(name, err)
	}
	if r.element.kind != 'u' || r.element.size != 1 {
		return nil, InArray(name, errors.New("its type must be uint8"))
	}
	raw, err := r.rest()
	return raw, InArray(name, err)
}

// InArray adds the name of an array to an error, unless that is nil.
func InArray(name string, err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("array %.40q: %w", name, err)
}

// entry closes itself at its end, which lets the next array reuse the decompressor.
type entry struct{ io.ReadCloser }

func (e entry) Read(p []byte) (int, error) {
	n, err := e.ReadCloser.Read(p)
	if err == io.EOF {
		_ = e.Close()
	}
	return n, damaged(err)
}

func damaged(err error) error {
	_, corrupt := errors.AsType[flate.CorruptInputError](err)
	if corrupt || errors.Is(err, zip.ErrChecksum) || errors.Is(err, zip.ErrFormat) || errors.Is(err, io.ErrUnexpectedEOF) {
		return errArchive
	}
	return err
}
