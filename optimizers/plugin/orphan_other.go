//go:build unix && !linux

package plugin

import "syscall"

// dieWithParent has no means here. If this process is killed, a plug-in ends when it finds its pipe closed.
func dieWithParent(*syscall.SysProcAttr) {}
