package simulation_test

import (
	"cmp"
	"context"
	"math/rand/v2"
	"slices"
	"sync"
	"testing/synctest"
	"time"

	"keyledger/internal/store/snapshot"
)

// tick is longer than any pause that a runner takes, so their jitter changes nothing.
const tick = 60 * time.Millisecond

// task is some work for one node.
type task struct {
	node *node
	// alone keeps other tasks off its node. Work that goes on after a job on the account needs it: all the
	// callers in a batch wake at once, and no seed decides which of them gets further first.
	alone bool
	run   func()
}

// scheduler lets one goroutine run at a time, in an order that its dice choose. The others wait at the
// account's stream, at the snapshots' store, or in a node's queue. It needs a synctest bubble.
type scheduler struct {
	dice *rand.Rand

	mu      sync.Mutex
	paused  []pause
	running []*task
}

// pause is a goroutine that waits for its turn. Its node and place tell it from the others.
type pause struct {
	node  int
	place int64
	turn  chan struct{}
}

const atTheLog = -1

func (s *scheduler) wait(node int, place int64) {
	p := pause{node, place, make(chan struct{})}
	s.mu.Lock()
	s.paused = append(s.paused, p)
	s.mu.Unlock()
	<-p.turn
}

// play returns when the tasks, and all that they set off, have ended.
func (s *scheduler) play(tasks []*task) {
	for busy := true; busy; {
		time.Sleep(tick)
		synctest.Wait()
		tasks, busy = s.move(tasks)
	}
}

// move starts one task or ends one pause, and returns the tasks that are still to start.
func (s *scheduler) move(tasks []*task) (rest []*task, busy bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	slices.SortFunc(s.paused, func(a, b pause) int { return cmp.Or(a.node-b.node, int(a.place-b.place)) })
	ready := slices.DeleteFunc(slices.Clone(tasks), s.keptOff)
	if len(ready)+len(s.paused) == 0 {
		return tasks, len(s.running) > 0
	}
	choice := s.dice.IntN(len(s.paused) + len(ready))
	if choice < len(s.paused) {
		close(s.paused[choice].turn)
		s.paused = slices.Delete(s.paused, choice, choice+1)
		return tasks, true
	}
	next := ready[choice-len(s.paused)]
	s.running = append(s.running, next)
	go func() {
		defer s.end(next)
		next.run()
	}()
	return without(tasks, next), true
}

func (s *scheduler) keptOff(t *task) bool {
	return slices.ContainsFunc(s.running, func(other *task) bool {
		return other.node == t.node && (other.alone || t.alone)
	})
}

func (s *scheduler) end(t *task) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.running = without(s.running, t)
}

func without[T comparable](all []T, one T) []T {
	return slices.DeleteFunc(slices.Clone(all), func(other T) bool { return other == one })
}

// scheduledSnapshots are a node's, which it saves in the background.
type scheduledSnapshots struct {
	snapshot.Store
	scheduler *scheduler
	node      int
}

func (s scheduledSnapshots) Save(
	ctx context.Context, saved snapshot.Snapshot, covered int64, keys snapshot.Revisions,
) error {
	s.scheduler.wait(s.node, saved.Tip.Length)
	return s.Store.Save(ctx, saved, covered, keys)
}
