//go:build linux

// Package clustertest runs the commands against the Slurm cluster that .ci/slurm starts.
// The test binary doubles as a user's program: it registers an optimizer and calls cli.Main.
package clustertest

import (
	"fmt"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/pca-ad/pca-ad/cmd/pca-ad/cli"
	"github.com/pca-ad/pca-ad/internal/testkit/fakeplugin"
	"github.com/pca-ad/pca-ad/optimizers"
	"github.com/pca-ad/pca-ad/pca/mpo"
)

const (
	confVariable = "PCA_AD_SLURM_CONF"
	// gatesVariable names the folder of a test's gates, and makes this binary the program.
	gatesVariable = "PCA_AD_TEST_GATES"
)

func TestMain(m *testing.M) {
	fakeplugin.Serve()
	if os.Getenv(gatesVariable) != "" {
		optimizers.Register(optimizers.Definition{Name: "first", New: newGate("first")})
		optimizers.Register(optimizers.Definition{Name: "second", New: newGate("second")})
		cli.Main()
	}
	m.Run()
}

// gate is an optimizer whose run lasts as long as the test wants. For a run such as second-3, which
// is an optimizer and a seed, it adds a byte to second-3.starts and idles while second-3.hold exists.
type gate struct {
	path    string
	started bool
}

func newGate(name string) optimizers.Factory {
	return func(problem optimizers.Problem, _ *optimizers.Options) (optimizers.Optimizer, error) {
		return &gate{path: filepath.Join(os.Getenv(gatesVariable), fmt.Sprintf("%s-%d", name, problem.Seed))}, nil
	}
}

func (g *gate) Step(*mpo.MPO) error {
	if !g.started {
		g.started = true
		file, err := os.OpenFile(g.path+".starts", os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o666)
		if err != nil {
			return err
		}
		_, _ = file.WriteString("x") // a lost byte fails the test's count
		return file.Close()
	}
	if _, err := os.Stat(g.path + ".hold"); err != nil {
		return optimizers.ErrStalled
	}
	time.Sleep(50 * time.Millisecond)
	return nil
}
