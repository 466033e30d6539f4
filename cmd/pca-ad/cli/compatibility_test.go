package cli_test

import (
	"os"
	"testing"

	"github.com/pca-ad/pca-ad/internal/testkit"
)

// The files under testdata/format1 were written by the first release. They must never be made again.
func TestFormat1StillOpens(t *testing.T) {
	const (
		adam  = "adam:lr=0.01,batch=5,beta1=0.9,beta2=0.99,epsilon=1e-8,schedule=constant,horizon=1,floor=0"
		lbfgs = "lbfgs:store=2,curvature=0.9"
	)
	folder := t.TempDir()
	testkit.Must(0, os.CopyFS(folder, os.DirFS("testdata/format1")))
	t.Chdir(folder)

	t.Run("model", func(t *testing.T) {
		testkit.Near(t, "distance to the rules and boundary that it names", object(t, "evaluate model.npz")["distance"].(float64), 0, 1e-6)
	})
	t.Run("data", func(t *testing.T) {
		exits(t, 0, "exact --rules 30:0.75,51:0.25 --length 4 -o truth.npz")
		for _, file := range []string{"data.csv", "data.npz"} {
			fields := object(t, "evaluate truth.npz --ridge 0 --data "+file)
			testkit.Near(t, file+": loss", fields["loss"].(float64), 0, 1e-12)
			testkit.Near(t, file+": samples", fields["samples"].(float64), 16, 0)
		}
	})
	t.Run("checkpoints", func(t *testing.T) {
		for file, optimizer := range map[string]string{"adam.npz": adam, "lbfgs.npz": lbfgs} {
			train := "train --data data.csv --start start.npz --optimizer " + optimizer
			if stored := object(t, train+" --steps 1 --checkpoint "+file); stored["steps"] != 4.0 {
				t.Errorf("%s holds step %v", file, stored["steps"])
			}
			testkit.Near(t, file, object(t, train+" --steps 8 --checkpoint "+file)["loss"].(float64), object(t, train+" --steps 8")["loss"].(float64), 1e-9)
		}
	})
	t.Run("report", func(t *testing.T) {
		if runs := object(t, "report results -o report")["runs"].([]any); len(runs) != 2 {
			t.Errorf("the folder has %d runs", len(runs))
		}
		// A search by the first release, with a target of 0.3: its trials carry no mark.
		fields := object(t, "report tuned -o report")
		rows, tuning := fields["summary"].([]any), fields["tuning"].([]any)
		if row := rows[0].(map[string]any); len(rows) != 1 || row["runs"] != 1.0 || row["target"].(map[string]any)["value"] != 0.3 || len(tuning) != 1 {
			t.Errorf("summary %v, tuning %v", rows, tuning)
		}
	})
	t.Run("result folder", func(t *testing.T) {
		runs := object(t, "compare --rules 30 --length 4 --bond 3 --steps 2 --seeds 1 -o results --optimizer sweep --optimizer "+adam)["runs"].([]any)
		for _, run := range runs {
			if host := run.(map[string]any)["machine"].(map[string]any)["host"]; host != "node1" || len(runs) != 2 {
				t.Errorf("of %d runs, one was made again on %v", len(runs), host)
			}
		}
		says(t, 0, "compare --rules 30 --length 4 --bond 3 --steps 2 --seeds 1 -o results --optimizer sweep", "different builds", "--fresh")
	})
}
