// Package machine describes the program's build, its processor and the memory that it may use.
package machine

import (
	"crypto/sha256"
	"encoding/hex"
	"io"
	"os"
	"runtime"
	"runtime/debug"
	"strings"
	"sync"

	"github.com/klauspost/cpuid/v2"
)

const module = "github.com/pca-ad/pca-ad"

// Version is pca-ad's module version, with the commit where the build recorded one.
func Version() string { return version() }

// version is read once, since every run that is made or loaded asks for it.
var version = sync.OnceValue(func() string {
	info, ok := debug.ReadBuildInfo()
	if !ok {
		return "unknown"
	}
	for _, dependency := range info.Deps {
		if dependency.Path == module {
			return dependency.Version
		}
	}
	version := info.Main.Version
	for _, setting := range info.Settings {
		if setting.Key == "vcs.revision" {
			version += ", commit " + setting.Value
		}
	}
	if version == "" || version == "(devel)" {
		return "devel (built with -buildvcs=false, by go run, or outside git, so the commit is unknown)"
	}
	return version
})

// Build is a digest of the running program's file, or "unknown".
func Build() string { return build() }

var build = sync.OnceValue(func() string {
	file, err := os.Open("/proc/self/exe") // which stays good after the program is rebuilt
	if path, pathErr := os.Executable(); err != nil && pathErr == nil {
		file, err = os.Open(path)
	}
	if err != nil {
		return "unknown"
	}
	defer func() { _ = file.Close() }()
	digest := sha256.New()
	if _, err := io.Copy(digest, file); err != nil {
		return "unknown"
	}
	return hex.EncodeToString(digest.Sum(nil)[:6])
})

// Processor is the processor's name.
func Processor() string {
	if name := strings.TrimSpace(cpuid.CPU.BrandName); name != "" {
		return name
	}
	return runtime.GOARCH
}
