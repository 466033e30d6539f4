// Package parallel spreads the parts of a short task over the cores, without allocating.
//
// A task lasts well under a millisecond, about as long as waking a thread takes on a virtual
// machine, so helpers spin for a moment before they sleep.
package parallel

import (
	"runtime"
	"sync"
	"sync/atomic"
	"time"
)

const spinTime = 200 * time.Microsecond

// Task is work in independent parts. Its result must not depend on who runs which part.
type Task interface {
	RunPart(part int)
}

var pool struct {
	sync.Mutex                 // held by the caller whose task is running
	task       Task            // valid while parts are unfinished
	unclaimed  atomic.Int64    // parts that nobody has begun
	unfinished atomic.Int64    // parts that nobody has ended
	alarms     []chan struct{} // one for each helper
}

// Run runs every part of the task, on up to GOMAXPROCS threads. If another caller is using
// the helpers, the cores are busy, and this caller works alone.
func Run(task Task, parts int) {
	threads := 1
	if parts > 1 {
		threads = min(parts, runtime.GOMAXPROCS(0))
	}
	if threads == 1 || !pool.TryLock() {
		for part := range parts {
			task.RunPart(part)
		}
		return
	}
	defer pool.Unlock()
	for len(pool.alarms) < threads-1 {
		alarm := make(chan struct{}, 1)
		pool.alarms = append(pool.alarms, alarm)
		go help(alarm)
	}
	pool.task = task
	pool.unfinished.Store(int64(parts))
	pool.unclaimed.Store(int64(parts))
	for _, alarm := range pool.alarms[:threads-1] {
		select {
		case alarm <- struct{}{}:
		default:
		}
	}
	for work() {
	}
	for spins := 1; pool.unfinished.Load() > 0; spins++ {
		if spins%4096 == 0 {
			runtime.Gosched()
		}
	}
	pool.task = nil
}

// work runs one part, if any is left.
func work() bool {
	for {
		left := pool.unclaimed.Load()
		if left == 0 {
			return false
		}
		if pool.unclaimed.CompareAndSwap(left, left-1) {
			pool.task.RunPart(int(left - 1))
			pool.unfinished.Add(-1)
			return true
		}
	}
}

func help(alarm <-chan struct{}) {
	for range alarm {
		for idle := time.Now(); time.Since(idle) < spinTime; {
			if work() {
				idle = time.Now()
			}
		}
	}
}
