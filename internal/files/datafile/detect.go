package datafile

import (
	"bufio"
	"compress/flate"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"os"
	"regexp"
	"strings"

	"github.com/pca-ad/pca-ad/internal/files/npy"
)

const (
	bufferSize = 64 << 10
	maxLayers  = 3 // of gzip within gzip
)

var netpbm = regexp.MustCompile(`^P[1-7]\s+(?:#|\d+\s+\d)`)

// foreign lists formats that are recognised only to say what to do with them.
var foreign = []struct{ name, advice, magic string }{
	{"a JPEG picture", "save it as a two-colour PNG", "\xff\xd8\xff"},
	{"a GIF picture", "save it as a two-colour PNG", "GIF8"},
	{"a TIFF picture", "save it as a two-colour PNG", "II*\x00"},
	{"a PDF document", "save the cells as CSV", "%PDF"},
	{"an Excel workbook", "save the sheet as CSV", "\xd0\xcf\x11\xe0"},
	{"a Parquet table", "save it as CSV", "PAR1"},
	{"an HDF5 file", "save the array with numpy.save", "\x89HDF"},
	{"a MATLAB file", "save the matrix as CSV", "MATLAB "},
	{"a Python pickle", "save the array with numpy.save", "\x80\x04\x95"},
	{"a Python pickle", "save the array with numpy.save", "\x80\x05\x95"},
	{"packed by bzip2", "unpack it, or use gzip", "BZh"},
	{"packed by xz", "unpack it, or use gzip", "\xfd7zXZ"},
	{"packed by zstd", "unpack it, or use gzip", "\x28\xb5\x2f\xfd"},
}

// read unpacks a file and hands it to the parser that its first bytes call for.
func (r *reader) read(source io.Reader) error {
	for range maxLayers + 1 {
		in := bufio.NewReaderSize(&sticky{source: source}, bufferSize)
		start, err := in.Peek(64)
		if err != nil && err != io.EOF {
			return err
		}
		begins := func(magic string) bool { return strings.HasPrefix(string(start), magic) }
		switch {
		case len(start) == 0:
			return errors.New("the file is empty")
		case begins("\x1f\x8b"):
			stream, err := gzip.NewReader(in)
			if err != nil {
				return errGzip
			}
			source = &unpacker{stream, maxUnpacked}
			continue
		case begins(npy.Magic):
			return r.readArray(in)
		case begins(npy.ArchiveMagic), begins("PK\x05\x06"):
			archive, err := openArchive(source, in)
			if err != nil {
				return err
			}
			return r.readArchive(archive)
		case begins("\x89PNG"):
			return r.readPNG(in)
		case netpbm.Match(start):
			return r.readPBM(in)
		}
		for _, format := range foreign {
			if begins(format.magic) {
				return fmt.Errorf("the file is %s: %s", format.name, format.advice)
			}
		}
		return r.readText(decode(in))
	}
	return fmt.Errorf("the file is gzipped more than %d times over: unpack it first", maxLayers)
}

// openArchive reads a regular file in place. An archive keeps its index at its end, so one
// from any other source has to be held in memory.
func openArchive(source, buffered io.Reader) (*npy.Archive, error) {
	if file, ok := source.(*os.File); ok {
		if info, err := file.Stat(); err == nil && info.Mode().IsRegular() {
			return npy.OpenArchive(file, info.Size(), maxUnpacked)
		}
	}
	return npy.ReadArchive(buffered, maxHeld)
}

// sticky repeats its source's first error. bufio reports an error once, and a parser that only
// peeked at it would take a failed read for the end of the file.
type sticky struct {
	source io.Reader
	err    error
}

func (s *sticky) Read(p []byte) (n int, _ error) {
	if s.err == nil {
		n, s.err = s.source.Read(p)
	}
	return n, s.err
}

var errGzip = errors.New("the gzip stream is cut off or damaged: copy or pack the file again")

// unpacker limits a gzip stream and words its errors.
type unpacker struct {
	stream io.Reader
	left   int64
}

func (u *unpacker) Read(p []byte) (int, error) {
	n, err := u.stream.Read(p)
	if u.left -= int64(n); u.left < 0 {
		return 0, fmt.Errorf("the file unpacks to more than the limit of %d GiB: unpack it first", maxUnpacked>>30)
	}
	_, corrupt := errors.AsType[flate.CorruptInputError](err)
	if corrupt || err == io.ErrUnexpectedEOF || err == gzip.ErrChecksum || err == gzip.ErrHeader {
		err = errGzip
	}
	return n, err
}
