package cli_test

import (
	"fmt"
	"image/png"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/pca-ad/pca-ad/internal/random"
	"github.com/pca-ad/pca-ad/internal/testkit"
	"github.com/pca-ad/pca-ad/internal/testkit/evolve"
)

func writeEvolution(path string, table []float64, cells int) {
	testkit.Must(0, os.WriteFile(path, []byte(evolve.Text(evolve.Chances(table).Run(cells, 100, random.New(1, path)))), 0o600))
}

func TestOneEvolutionGivesALawThatRunsAtAnyLength(t *testing.T) {
	t.Chdir(t.TempDir())
	writeEvolution("rows.txt", evolve.Bits(110, 8), 120)
	writeEvolution("other.txt", evolve.Bits(110, 8), 33)
	if _, notes := exits(t, 0, "train --data rows.txt -o m.npz"); strings.Contains(notes, "thin") || !strings.Contains(notes, "rule 110, on a ring") {
		t.Error(notes)
	}
	found := object(t, "inspect m.npz")
	for field, want := range map[string]string{
		"family": "deterministic", "rule": "110", "radius": "1", "boundary": "periodic", "adequate": "true", "rules": "map[110:1]", "residual": "0",
		"explained": "true", "chances": "[0 1 1 1 0 1 1 0]", "equivalents": "map[both:193 complement:137 mirror:124]",
	} {
		if fmt.Sprint(found[field]) != want {
			t.Errorf("%s is %v", field, found[field])
		}
	}
	for flags, boundary := range map[string]string{"": "periodic", "--boundary zero": "zero", "--boundary frozen": "frozen"} {
		truth, _ := exits(t, 0, "simulate --rules 110 --length 300 --boundary "+boundary)
		rows := strings.Fields(truth)
		for command, want := range map[string]string{
			"simulate --model m.npz --length 300": truth, "sample m.npz --input " + rows[0]: rows[1] + "\n", "predict m.npz --input " + rows[1]: rows[2] + " 1\n",
		} {
			if out, _ := exits(t, 0, command+" "+flags); out != want {
				t.Errorf("%.20s %s: %.400s", command, flags, out)
			}
		}
	}
	if measured := object(t, "evaluate m.npz --data other.txt --ridge 0 --rules 110 --boundary periodic"); measured["likelihood"] != 0.0 || measured["loss"] != 0.0 || measured["epsilon"] != 0.0 {
		t.Error(measured)
	}
	if _, notes := exits(t, 0, "compare --data rows.txt --optimizer sweep --steps 1 --seeds 1"); !strings.Contains(notes, "no signal") {
		t.Error(notes)
	}
}

func TestGuessesComeWithWarnings(t *testing.T) {
	t.Chdir(t.TempDir())
	exits(t, 0, "simulate --rules 18 --input 00000000000000100000000000000 --steps 12 -o seed.txt")
	exits(t, 0, "train --data seed.txt -o m.npz")
	if found := object(t, "inspect m.npz"); !strings.Contains(found["finding"].(string), "011, 110 or 111, so 7 other rules fit") || found["chances"].([]any)[3] != nil {
		t.Error(found)
	}
	if out, notes := exits(t, 0, "sample m.npz --input 0011000"); out != "0100100\n" || !strings.Contains(notes, "never held 011 or 110") {
		t.Error(out, notes)
	}
	writeEvolution("rows.txt", evolve.Bits(30, 8), 60)
	exits(t, 0, "train --data rows.txt --window 20 -o m.npz")
	if _, notes := exits(t, 0, "simulate --model m.npz"); !strings.Contains(notes, "taken for a ring") || object(t, "inspect m.npz")["boundary"] != nil {
		t.Error(notes)
	}
}

func TestPlainTrainingChoosesItsStart(t *testing.T) {
	testkit.Slow(t)
	for flags, want := range map[string]string{
		"": "pooled", "--rules 90/150": "grown", "--rules 90/150 --length 5": "grown", "--bond 8": "grown", "--steps 1": "grown", "--rules 30:0.7,225:0.3 --per-cell": "pooled",
	} {
		if trained := object(t, "train --length 10 --samples 600 --tests 200 "+flags); trained["start"] != want || want == "pooled" && trained["steps"] != 0.0 {
			t.Errorf("%s: %v", flags, trained)
		}
	}
}

func TestEveryOptimizerGoesOnFromThePooledStartAndDropsItsLaw(t *testing.T) {
	testkit.Slow(t)
	t.Chdir(t.TempDir())
	const problem = "train --length 9 --samples 300 --tests 200 --boundary periodic -o m.npz "
	for _, optimizer := range object(t, "optimizers")["optimizers"].([]any) {
		name := optimizer.(map[string]any)["name"].(string)
		if trained := object(t, problem+"--start pooled --steps 2 --optimizer "+name); trained["stop"] == "diverged" || trained["epsilon_expected"].(float64) > 0.1 {
			t.Errorf("%s: %v", name, trained)
		}
	}
	object(t, problem+"--start pooled --steps 2 --optimizer adam --loss likelihood")
	if found := object(t, "inspect m.npz"); found["family"] != nil || len(found["rules"].(map[string]any)) != 2 {
		t.Error(found)
	}
	exits(t, 2, "sample m.npz --input 000010000 --boundary zero")
	for _, flags := range []string{"--start pooled --steps 0", "--start m.npz"} {
		if object(t, problem+flags); object(t, "inspect m.npz")["family"] != "mixture" {
			t.Error(flags, "dropped the law")
		}
	}
}

func TestInspectDrawsAnyModel(t *testing.T) {
	testkit.Slow(t)
	t.Chdir(t.TempDir())
	writeEvolution("rows.txt", evolve.DomanyKinzel(0.8, 0.9), 50)
	exits(t, 0, "train --data rows.txt -o law.npz")
	exits(t, 0, "exact --length 8 -o exact.npz")
	exits(t, 0, "generate --length 8 -o pairs.csv")
	for line, panels := range map[string]int{"law.npz": 2, "law.npz --data rows.txt": 3, "exact.npz": 2, "exact.npz --data pairs.csv": 4} {
		exits(t, 0, "inspect -o p.png "+line)
		if size := testkit.Must(png.DecodeConfig(strings.NewReader(contents("p.png")))); (size.Width+400)/833 != panels {
			t.Errorf("%s: %d pixels wide", line, size.Width)
		}
	}
	exits(t, 2, "inspect law.npz --data rows.txt")
	exits(t, 1, "inspect exact.npz --data rows.txt -o p.png")
}

// testdata/law1 holds format 1 of a stored law. It must never be made again.
func TestLawFormat1StillOpens(t *testing.T) {
	if out, _ := exits(t, 0, "predict testdata/law1/model.npz --input 10000"); out != "11001 0.75\n10001 0.25\n" {
		t.Error(out)
	}
}

func TestTrainNamesTheWayThatTimeRuns(t *testing.T) {
	t.Chdir(t.TempDir())
	rows := evolve.Chances(evolve.Blend(evolve.Bits(45, 8), evolve.Bits(210, 8), 0.03)).Run(70, 60, random.New(1, "time"))
	slices.Reverse(rows)
	testkit.Must(0, os.WriteFile("upward.txt", []byte(evolve.Text(rows)), 0o600))
	for _, way := range []string{"down", "up", "right", "left"} {
		if _, notes := exits(t, 0, "train --data upward.txt --start pooled --time "+way); strings.Contains(notes, "give --time up") == (way == "up") {
			t.Errorf("%s: %s", way, notes)
		}
	}
	for flags, cause := range map[string]string{"--time back": "down, up", "--crop 1,2,3": "X0,Y0", "--crop 5,5,2,9": "X0 < X1", "--cells 5": "31x40", "--cells 5x0": "1 or more"} {
		if _, notes := exits(t, 2, "train --data upward.txt "+flags); !strings.Contains(notes, cause) {
			t.Errorf("%s: %s", flags, notes)
		}
	}
	if _, notes := exits(t, 1, "train --data upward.txt --crop 0,0,71,9"); !strings.Contains(notes, "70 x 61 cells") {
		t.Error(notes)
	}
}
