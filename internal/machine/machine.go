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

// Release is the version of the latest release. CITATION.cff and python/pyproject.toml repeat it, and a test checks that.
const Release = "0.2.0"

const module = "github.com/pca-ad/pca-ad"

// Version is the Release, with the commit where the build recorded one.
func Version() string { return version() }

// version is read once, since every run that is made or loaded asks for it.
var version = sync.OnceValue(func() string {
	info, ok := debug.ReadBuildInfo()
	if !ok {
		return Release
	}
	for _, dependency := range info.Deps {
		if dependency.Path == module && dependency.Replace == nil {
			return Release + ", module " + dependency.Version
		}
	}
	version := Release
	for _, setting := range info.Settings {
		if setting.Key == "vcs.revision" && info.Main.Path == module {
			version += ", commit " + setting.Value
		} else if setting.Key == "vcs.modified" && setting.Value == "true" && info.Main.Path == module {
			version += " with changes"
		}
	}
	if version == Release {
		return Release + ", commit unknown" // as after go run, or outside git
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
