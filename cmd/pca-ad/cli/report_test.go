package cli_test

import (
	"encoding/csv"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/pca-ad/pca-ad/internal/testkit"
)

const tiny = " --length 5 --bond 4 --steps 12 --seeds 2 --tests 50"

func sheet(path string) (rows []map[string]string) {
	lines := testkit.Must(csv.NewReader(strings.NewReader(contents(path))).ReadAll())
	for _, line := range lines[1:] {
		row := map[string]string{}
		for i, name := range lines[0] {
			row[name] = line[i]
		}
		rows = append(rows, row)
	}
	return rows
}

func column(rows any, name string) (values []string) {
	for _, row := range rows.([]any) {
		values = append(values, fmt.Sprint(row.(map[string]any)[name]))
	}
	return values
}

func says(t *testing.T, code int, command string, parts ...string) {
	t.Helper()
	_, notes := exits(t, code, command)
	for _, part := range parts {
		if !strings.Contains(notes, part) {
			t.Errorf("%s: %q lacks %q", command, notes, part)
		}
	}
}

func TestReportGivesTheSummaryOfTheCompareThatFilledTheFolder(t *testing.T) {
	testkit.Slow(t)
	t.Chdir(t.TempDir())
	exits(t, 0, "generate --length 6 -o d.csv")
	for i, flags := range []string{
		tiny + " --optimizer sweep --optimizer lbfgs --optimizer lbfgs:store=20 --start normal --start identity --target 0.2",
		tiny + " --optimizer sgd --optimizer sweep --tune --trials 3 --target-loss 0.3",
		" --data d.csv --steps 9 --seeds 2 --optimizer adam:loss=likelihood --optimizer sweep --tune --trials 2",
	} {
		compared, reported := object(t, fmt.Sprint("compare -o out", i, flags)), object(t, fmt.Sprint("report out", i))
		for _, field := range strings.Fields("finding suite scores goal summary tuning runs warnings") {
			if !reflect.DeepEqual(compared[field], reported[field]) {
				t.Errorf("%s: compare has the %s\n%v\nand report\n%v", flags, field, compared[field], reported[field])
			}
		}
	}
	testkit.Must(0, os.Remove("out2/results.json"))
	if again := object(t, "report out2"); len(again["tuning"].([]any)) != 1 || len(again["runs"].([]any)) != 4 {
		t.Errorf("without its summary, the folder has the tuning %v", again["tuning"])
	}
	says(t, 2, "report out0 out1", "different targets")
	says(t, 2, "report out2 --target 0.1", "no epsilon_expected")
}

func TestReportJoinsPicksAndNeverPools(t *testing.T) {
	testkit.Slow(t)
	t.Chdir(t.TempDir())
	exits(t, 0, "compare -o a --optimizer sweep --optimizer lbfgs"+tiny)
	says(t, 0, "compare -o a --optimizer sweep"+tiny, "2 runs that this report leaves out", "report a")
	exits(t, 0, "compare -o b --optimizer sweep --optimizer adam"+tiny)
	exits(t, 0, "compare -o b --optimizer adam"+tiny+" --steps 3")
	joined := object(t, "report a b --with-history")
	if names := column(joined["summary"], "optimizer"); !slices.Equal(names, []string{"sweep", "adam (steps=3)", "adam (steps=12)", "lbfgs"}) ||
		!slices.Equal(column(joined["summary"], "runs"), []string{"2", "2", "2", "2"}) || !strings.Contains(fmt.Sprint(joined["warnings"]), "different budgets") {
		t.Errorf("the summary has %q, with the warnings %v", names, joined["warnings"])
	}
	picked := object(t, "report a b --optimizer lbfgs --target 0.45 -o c")
	for i, run := range picked["runs"].([]any) {
		history := joined["runs"].([]any)[4*i+3].(map[string]any)["history"].([]any)
		want := slices.IndexFunc(history, func(m any) bool { return m.(map[string]any)["epsilon_expected"].(float64) <= 0.45 })
		if fields := run.(map[string]any); fields["optimizer"] != "lbfgs" || fields["steps_to_target"] != float64(want) || fields["history"] != nil {
			t.Errorf("%v, want the target at step %d", fields, want)
		}
	}
	if rows := sheet("c/summary.csv"); len(rows) != 1 || rows[0]["target"] != "0.45" {
		t.Errorf("summary.csv has %v", rows)
	}
	says(t, 2, "report a --optimizer muon", "lbfgs; sweep")
	says(t, 1, "report nowhere", "not a result folder")
	says(t, 2, "report", "at least 1")
}

func TestTheQuickSuiteAndItsScoresFromTheSheet(t *testing.T) {
	testkit.Slow(t)
	t.Chdir(t.TempDir())
	const command = "compare --suite quick --optimizer sweep --optimizer sweep:solve=gradient -o out"
	fields := object(t, command)
	best, runs := map[string]float64{}, sheet("out/runs.csv")
	pair := func(run map[string]string) string {
		return fmt.Sprint(run["rules"], run["length"], run["start"], run["seed"])
	}
	for _, run := range runs {
		if time, err := strconv.ParseFloat(run["seconds_to_target"], 64); err == nil && (best[pair(run)] == 0 || time < best[pair(run)]) {
			best[pair(run)] = time
		}
		if run["reached"] == "true" && run["steps"] != run["steps_to_target"] {
			t.Errorf("a run went on past its target: %v", run)
		}
	}
	for _, entry := range fields["scores"].([]any) {
		score, want := entry.(map[string]any), 0.0
		for _, run := range runs {
			if time, err := strconv.ParseFloat(run["seconds_to_target"], 64); err == nil && run["optimizer"] == score["optimizer"] {
				want += max(0, 1-math.Log10(time/best[pair(run)])/3) / 18
			}
		}
		if testkit.Near(t, "score", score["score"].(float64), want, 1e-12); want < 0.5 || score["of"] != 18.0 {
			t.Errorf("score %v", score)
		}
	}
	want := map[string]any{"name": "quick", "version": 1.0}
	if reported := object(t, "report out"); !reflect.DeepEqual(fields["suite"], want) || !reflect.DeepEqual(reported["suite"], want) || !reflect.DeepEqual(reported["scores"], fields["scores"]) {
		t.Errorf("compare has the suite %v, and report %v", fields["suite"], reported["suite"])
	}
	says(t, 2, "report out --target 0.01", "ended at an epsilon_expected of 0.05")
	says(t, 2, "compare --suite slow", "quick and standard")

	changed := object(t, "compare --suite quick --length 6 --seeds 1 --steps 2 --optimizer adam:loss=likelihood --tune --trials 2")
	if stops := column(changed["runs"], "stop"); changed["suite"] != nil || !strings.Contains(fmt.Sprint(changed["warnings"]), "counts as a miss") ||
		!slices.Equal(stops, strings.Fields("failed failed steps failed steps failed")) {
		t.Errorf("suite %v, stops %v, warnings %v", changed["suite"], stops, changed["warnings"])
	}
}

func TestFreshRunsAndKeptModels(t *testing.T) {
	testkit.Slow(t)
	t.Chdir(t.TempDir())
	const command = "compare -o out --optimizer sweep" + tiny
	exits(t, 0, command+" --threads 1")
	says(t, 0, command+" --threads 2 --keep-models", "different --threads (1, and now 2)", "--fresh", "no model was kept of 2 runs")
	if fields := object(t, command+" --threads 2 --keep-models --fresh"); len(fields["warnings"].([]any)) > 0 {
		t.Errorf("warnings %v", fields["warnings"])
	}
	for _, run := range sheet("out/runs.csv") {
		evaluated := object(t, "evaluate out/models/"+run["run"]+".npz --tests 50 --seed "+run["seed"])
		testkit.Near(t, "the model's error", evaluated["epsilon_expected"].(float64), testkit.Must(strconv.ParseFloat(run["epsilon_expected"], 64)), 1e-12)
	}
	aside := testkit.Must(filepath.Glob("out/replaced/*"))
	if runs := object(t, "report "+aside[0])["runs"].([]any); len(aside) != 1 || len(runs) != 2 || runs[0].(map[string]any)["machine"].(map[string]any)["threads"] != 1.0 {
		t.Errorf("%v hold %v", aside, runs)
	}
	says(t, 2, "compare --keep-models", "-o")
}

func TestListsOfPenaltiesAndEveryColumnIsDocumented(t *testing.T) {
	testkit.Slow(t)
	manual := contents("../../../docs/formats.md")
	t.Chdir(t.TempDir())
	fields := object(t, "compare -o out --optimizer adam --ridge 0.001,0.1 --tune --trials 2"+tiny)
	if ridges := column(fields["summary"], "ridge"); !slices.Equal(ridges, []string{"0.001", "0.1"}) || !strings.Contains(contents("out/table.md"), "ridge 0.1") {
		t.Errorf("ridges %v", ridges)
	}
	for _, file := range strings.Fields("scaling-ridge.pdf profile.svg case02-learning-rate.png case01-error-passes.svg case01-loss-gap.svg table.tex") {
		testkit.Must(os.Stat("out/" + file))
	}
	for _, file := range strings.Fields("summary runs history tuning") {
		for name := range sheet("out/" + file + ".csv")[0] {
			if name = strings.TrimSuffix(strings.TrimSuffix(name, "_q1"), "_q3"); !strings.Contains(manual, "`"+name+"`") && name != "p_18" && name != "p_51" {
				t.Errorf("docs/formats.md lacks the column %s of %s.csv", name, file)
			}
		}
	}
	says(t, 2, "compare --alpha 1,2 --ridge 3", "one of them")
	says(t, 2, "compare --ridge 1,-3", "0 or more")
}

func TestTuningFromTheGrownStartSearchesGentleRates(t *testing.T) {
	tuned := object(t, "compare --optimizer adam --start grown --tune --trials 6 --target 1e-9"+tiny)["tuning"].([]any)[0].(map[string]any)
	for _, settings := range column(tuned["trials"], "settings") {
		if !strings.Contains(settings, "lr=0.000") {
			t.Errorf("a trial has the settings %s", settings)
		}
	}
}

func TestTheMinimumAndSeedsThatAreAllAlike(t *testing.T) {
	t.Chdir(t.TempDir())
	const problem = " --length 4 --bond 4 --repeats exact"
	for flags, want := range map[string]string{
		problem + " --start identity --steps 5000 -o m.npz": "converged", problem + " --start grown": "converged",
		" --length 1500 --samples 3 --bond 1 --start identity": "stalled",
	} {
		if stop := object(t, "train --optimizer lbfgs --tests 50"+flags)["stop"]; stop != want {
			t.Errorf("%s: %v", flags, stop)
		}
	}
	says(t, 0, "compare --optimizer sweep --start m.npz --steps 2 --seeds 5"+problem, "only the timing varies")
}
