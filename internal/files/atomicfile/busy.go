package atomicfile

import (
	"errors"
	"runtime"
	"syscall"
	"time"
)

// busy says whether an error is Windows refusing a file that another program has open: access
// denied, or a violation of sharing or of a lock.
var busy = func(err error) bool {
	code, ok := errors.AsType[syscall.Errno](err)
	return ok && runtime.GOOS == "windows" && (code == 5 || code == 32 || code == 33)
}

// patiently tries again for about a second while the file is busy, as it is while a viewer or a virus scanner reads it.
func patiently(try func() error) error {
	err := try()
	for pause := time.Millisecond; busy(err) && pause < time.Second; pause *= 2 {
		time.Sleep(pause)
		err = try()
	}
	return err
}
