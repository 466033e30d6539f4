package slurm

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"os"
	"os/exec"
	"slices"
	"strconv"
	"strings"
	"time"
)

// completing is the state of a task that has ended or is about to be requeued, until its node has cleaned up.
const completing = "COMPLETING"

const pending = "PENDING"

// entry begins each task in squeue's listing, since a path may hold a line break.
const entry = "<task>"

// why begins the reason at the end of an entry.
const why = "<why>"

// pause is the shortest time between two calls of squeue.
var pause = time.Second

// hidden begins the names of the variables that Slurm's commands do not get: filters that would
// hide a job, an sbatch that would not return, and the resources of a job that this process is in.
var hidden = []string{"SQUEUE_", "SINFO_", "SBATCH_WAIT=", "SLURM_MEM_PER_", "SLURM_CPUS_PER_TASK="}

func command(ctx context.Context, program string, arguments ...string) *exec.Cmd {
	cmd := exec.CommandContext(ctx, program, arguments...)
	cmd.WaitDelay = time.Second
	cmd.Env = slices.DeleteFunc(os.Environ(), func(variable string) bool {
		return slices.ContainsFunc(hidden, func(prefix string) bool { return strings.HasPrefix(variable, prefix) })
	})
	if clusters := chosenClusters(); clusters != "" {
		cmd.Env = append(cmd.Env, "SLURM_CLUSTERS="+clusters) // so that sinfo and scontrol ask where sbatch submits
	}
	return cmd
}

// chosenClusters names the clusters that sbatch submits to, if the user's environment does.
func chosenClusters() string {
	return cmp.Or(os.Getenv("SBATCH_CLUSTERS"), os.Getenv("SLURM_CLUSTERS"))
}

// output runs a command. Its error is what the command said, on one line.
func output(cmd *exec.Cmd) (string, error) {
	var complaint bytes.Buffer
	cmd.Stderr = &complaint
	text, err := cmd.Output()
	if err == nil {
		return string(text), nil
	}
	program := cmd.Args[0]
	cause := strings.NewReplacer(program+": error: ", "", program+": ", "", "\n", "; ").Replace(strings.TrimSpace(complaint.String()))
	return "", fmt.Errorf("%s failed: %s", program, cmp.Or(cause, err.Error()))
}

// queued returns the state of each task of the jobs that is still in the queue, and fills in those
// jobs' ids. It asks by user, because squeue fails on an id that it has forgotten, and ids are reused.
func queued(ctx context.Context, jobs []*job) (map[slot]string, error) {
	type owner struct {
		user     int
		clusters string
	}
	owned := map[owner][]*job{}
	for _, j := range jobs {
		o := owner{j.User, j.Clusters}
		owned[o] = append(owned[o], j)
	}
	states := map[slot]string{}
	for o, jobs := range owned {
		cmd := command(ctx, "squeue", "--noheader", "--all", "--array", "--user="+strconv.Itoa(o.user), "--format="+entry+"%F %K %T %Z"+why+"%r")
		cmd.Env = slices.DeleteFunc(cmd.Env, func(variable string) bool { return strings.HasPrefix(variable, "SLURM_CLUSTERS=") })
		if o.clusters != "" {
			cmd.Args = append(cmd.Args, "--clusters="+o.clusters)
		}
		listing, err := output(cmd)
		if err != nil {
			return nil, err
		}
		for line := range strings.SplitSeq(listing, entry) {
			fields := strings.SplitN(line, " ", 4)
			if len(fields) < 4 {
				continue
			}
			which := slices.IndexFunc(jobs, func(j *job) bool { return strings.Contains(fields[3], j.name()) })
			if index, err := strconv.Atoi(fields[1]); err == nil && which >= 0 {
				jobs[which].id, states[slot{jobs[which], index}] = fields[0], fields[2]
				if at := strings.LastIndex(fields[3], why); at >= 0 && fields[2] == pending {
					jobs[which].reason, _, _ = strings.Cut(fields[3][at+len(why):], "\n")
				}
			}
		}
	}
	return states, nil
}

// sleep returns early, with its error, when the context ends.
func sleep(ctx context.Context, duration time.Duration) error {
	select {
	case <-ctx.Done():
		return ctx.Err()
	case <-time.After(duration):
		return nil
	}
}
