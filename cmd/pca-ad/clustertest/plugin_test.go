//go:build linux

package clustertest

import (
	"fmt"
	"testing"

	"github.com/pca-ad/pca-ad/internal/testkit/fakeplugin"
)

// The plug-in's path is relative, so the nodes must start it in the folder of the command.
func TestAPluginRunsOnTheNodes(t *testing.T) {
	u := newUser(t)
	u.dir = u.home
	u.write("my plug-in", fmt.Sprintf("#!/bin/sh\nexec '%s' %s\n", u.program[0], fakeplugin.Word))
	u.matchesLocal(6, tiny("--length=6", "--seeds=2", "--plugin='./my plug-in'", "--optimizer=descent:lr=0.5"))
}
