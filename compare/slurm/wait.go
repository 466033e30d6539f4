package slurm

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"time"
)

// Both kinds of look grow rarer as the wait grows longer. Result files show the progress, and
// squeue is needed only to learn that a run will not come.
func fileInterval(waited time.Duration) time.Duration {
	return min(max(waited/20, 200*time.Millisecond), 15*time.Second)
}

func queueInterval(waited time.Duration) time.Duration {
	return min(max(waited, 5*pause), 300*pause)
}

// stopped is a context's error, with words on what became of the jobs.
type stopped struct {
	error
	text string
}

func (s stopped) Error() string { return s.text }
func (s stopped) Unwrap() error { return s.error }

// wait returns when every run has arrived, or when those that have not can no longer come.
func (s call) wait(ctx context.Context, shares []*share, total int, progress func(int)) error {
	began := time.Now()
	nextAsk, failing := began.Add(queueInterval(0)), false
	var gone time.Time // since when no awaited task has been in the queue
	told := map[string]bool{}
	for shown := 0; ; {
		shares = s.advance(shares, !gone.IsZero())
		left := awaited(shares)
		if total-left > shown {
			shown = total - left
			progress(shown)
		}
		switch {
		case left == 0:
			return s.listMissing(nil, total)
		case !gone.IsZero() && time.Since(gone) >= s.lag:
			return s.listMissing(shares, total)
		case gone.IsZero() && time.Now().After(nextAsk):
			states, err := queued(ctx, jobsOf(shares))
			if err != nil && !failing && ctx.Err() == nil {
				s.notef("%v; still waiting for the results", err)
			}
			nextAsk, failing = time.Now().Add(queueInterval(time.Since(began))), err != nil
			s.explainWaiting(shares, states, told)
			if err == nil && !slices.ContainsFunc(shares, func(sh *share) bool { return states[sh.slot] != "" }) {
				if gone = time.Now(); s.lag > 0 {
					s.notef("%s left the queue: allowing %.0f s for late files", jobNames(shares), s.lag.Seconds())
				}
				continue
			}
		}
		if err := sleep(ctx, fileInterval(time.Since(began))); err != nil {
			return stopped{err, fmt.Sprintf("left %s running: the same command collects the results, and '%s' cancels the rest",
				jobNames(shares), cancelCommand(jobsOf(shares)))}
		}
	}
}

// explainWaiting passes on each of Slurm's reasons once, while none of the awaited tasks is running.
func (s call) explainWaiting(shares []*share, states map[slot]string, told map[string]bool) {
	if slices.ContainsFunc(shares, func(sh *share) bool { return states[sh.slot] != "" && states[sh.slot] != pending }) {
		return
	}
	for _, j := range jobsOf(shares) {
		if text := fmt.Sprintf("job %s is waiting, and Slurm's reason is: %s", j.id, j.reason); j.reason != "" && j.reason != "None" && !told[text] {
			told[text] = true
			s.notef("%s", text)
		}
	}
}

// cancelCommand cancels each job on its own cluster.
func cancelCommand(jobs []*job) string {
	var commands []string
	for i, j := range jobs {
		switch {
		case i > 0 && j.Clusters == jobs[i-1].Clusters:
			commands[len(commands)-1] += " " + j.id
		case j.Clusters == "":
			commands = append(commands, "scancel "+j.id)
		default:
			commands = append(commands, "scancel --clusters="+j.Clusters+" "+j.id)
		}
	}
	return strings.Join(commands, "; ")
}

// advance drops the runs that have arrived, and the shares that have none left. Since a task makes
// its runs in order, one look for each share is enough until the task has ended.
func (s call) advance(shares []*share, ended bool) []*share {
	return slices.DeleteFunc(shares, func(sh *share) bool {
		for len(sh.tasks) > 0 && s.folder.Has(sh.tasks[0]) {
			sh.tasks = sh.tasks[1:]
		}
		if ended {
			sh.tasks = slices.DeleteFunc(sh.tasks, s.folder.Has)
		}
		return len(sh.tasks) == 0
	})
}

func awaited(shares []*share) (runs int) {
	for _, sh := range shares {
		runs += len(sh.tasks)
	}
	return runs
}

func jobsOf(shares []*share) (jobs []*job) {
	for _, sh := range shares {
		if !slices.Contains(jobs, sh.job) {
			jobs = append(jobs, sh.job)
		}
	}
	return jobs
}

func jobIDs(shares []*share) (ids []string) {
	for _, j := range jobsOf(shares) {
		ids = append(ids, j.id)
	}
	return ids
}

func jobNames(shares []*share) string {
	return "job " + strings.Join(jobIDs(shares), " and job ")
}
