package kernel

import (
	"os"
	"syscall"
	"unsafe"
)

// adviseHugePages asks for large pages under a buffer. A long chain's rows take hundreds of
// megabytes, and touching them one small page at a time takes longer than a sweep.
func adviseHugePages(data []float64) {
	bytes := unsafe.Slice((*byte)(unsafe.Pointer(&data[0])), 8*len(data))
	skip := int(-uintptr(unsafe.Pointer(&data[0])) % uintptr(os.Getpagesize()))
	_ = syscall.Madvise(bytes[skip:], syscall.MADV_HUGEPAGE) // it is only advice
}
