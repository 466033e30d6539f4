// Package npytest builds NumPy files for tests, independently of package npy.
package npytest

import (
	"archive/zip"
	"bytes"
	"encoding/binary"
	"fmt"
	"maps"
	"slices"
)

// Array returns a .npy file. The kind is a dtype such as ">i2", the shape a tuple such as
// "(2, 3)", and the values a slice of the matching Go type, in the order of the file.
func Array(kind, shape string, fortran bool, values any) []byte {
	var order binary.ByteOrder = binary.LittleEndian
	if kind[0] == '>' {
		order = binary.BigEndian
	}
	flag := map[bool]string{false: "False", true: "True"}[fortran]
	header := fmt.Sprintf("{'descr': '%s', 'fortran_order': %s, 'shape': %s, }\n", kind, flag, shape)
	file := binary.LittleEndian.AppendUint16([]byte("\x93NUMPY\x01\x00"), uint16(len(header)))
	return must(binary.Append(append(file, header...), order, values))
}

// Archive returns a .npz file of .npy files, packed by zip.Store or zip.Deflate.
func Archive(method uint16, arrays map[string][]byte) []byte {
	var file bytes.Buffer
	archive := zip.NewWriter(&file)
	for _, name := range slices.Sorted(maps.Keys(arrays)) {
		must(must(archive.CreateHeader(&zip.FileHeader{Name: name + ".npy", Method: method})).Write(arrays[name]))
	}
	return must(&file, archive.Close()).Bytes()
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}
