package throttle

import (
	"cmp"
	"context"
	"sync"
	"time"
)

const maxLevels = 3

// Slots bounds what is under way, such as calls or the bytes of their bodies. A bound that is zero does not apply.
type Slots struct {
	total  int64
	levels []level
	// The last reserve of the total is kept from subjects that have more than their level's few. So it takes a
	// great many callers, and not two or three, to leave nothing for one who asks for little.
	reserve int64
	// patience is the longest that [Slots.Await] waits.
	patience time.Duration
	refusal  error

	mu    sync.Mutex
	taken int64
	// tallies has only the subjects that have something now.
	tallies map[subject]*tally
	// drained is made by [Slots.Close], and closed when nothing is taken.
	drained chan struct{}
}

// level is what each of its subjects may have.
type level struct {
	// most is what a subject's leases may have together. A single one may have more.
	most, few int64
	// atOnce is how many of a subject's slots have their turn at a time, while the others wait.
	atOnce int
	// refusal, if it is set, is for going past most.
	refusal error
}

type tally struct {
	taken int64
	turns chan struct{}
}

// Lease is what one request has of some [Slots]. It is not safe for concurrent use.
type Lease struct {
	from     *Slots
	subjects [maxLevels]string
	tallies  [maxLevels]*tally
	taken    int64
}

// Lease returns a lease that has nothing yet. A subject that is left out is [Everyone].
func (s *Slots) Lease(subjects ...string) *Lease {
	l := &Lease{from: s}
	copy(l.subjects[:], subjects)
	return l
}

// Take adds slots to the lease, or is refused. It never waits, since two leases could wait for each other.
func (l *Lease) Take(count int64) error {
	s := l.from
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.drained != nil {
		return ErrClosed
	}
	room := s.total
	for i, level := range s.levels {
		var has int64
		if l.tallies[i] = s.tallies[subject{i, l.subjects[i]}]; l.tallies[i] != nil {
			has = l.tallies[i].taken
		}
		if level.most > 0 && has > l.taken && has+count > level.most {
			return cmp.Or(level.refusal, s.refusal)
		}
		if level.few > 0 && has+count > level.few {
			room = s.total - s.reserve
		}
	}
	if s.total > 0 && s.taken+count > room {
		return s.refusal
	}
	l.add(count)
	return nil
}

// Release gives back all that the lease has. It may then take again.
func (l *Lease) Release() {
	if l.taken == 0 {
		return
	}
	s := l.from
	s.mu.Lock()
	defer s.mu.Unlock()
	l.add(-l.taken)
	if s.taken == 0 && s.drained != nil {
		close(s.drained)
	}
}

func (l *Lease) add(count int64) {
	s := l.from
	s.taken += count
	l.taken += count
	for i, level := range s.levels {
		who := subject{i, l.subjects[i]}
		if l.tallies[i] == nil {
			l.tallies[i] = &tally{}
			if level.atOnce > 0 {
				l.tallies[i].turns = make(chan struct{}, level.atOnce)
			}
			if s.tallies == nil {
				s.tallies = map[subject]*tally{}
			}
			s.tallies[who] = l.tallies[i]
		}
		l.tallies[i].taken += count
		if l.tallies[i].taken == 0 {
			delete(s.tallies, who)
		}
	}
}

// Await takes one slot, and waits for its turn at each level, in the order of arrival. So a subject that sends
// hundreds delays the others by one turn. Every level must have atOnce. If ctx ends first, it returns the cause.
func (s *Slots) Await(ctx context.Context, subjects ...string) (release func(), err error) {
	l := s.Lease(subjects...)
	if err := l.Take(1); err != nil {
		return nil, err
	}
	if s.patience > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeoutCause(ctx, s.patience, s.refusal)
		defer cancel()
	}
	passed := 0
	release = func() {
		for _, t := range l.tallies[:passed] {
			<-t.turns
		}
		l.Release()
	}
	for _, t := range l.tallies[:len(s.levels)] {
		select {
		case t.turns <- struct{}{}:
			passed++
		case <-ctx.Done():
			release()
			return nil, context.Cause(ctx)
		}
	}
	return release, nil
}

// Taken returns the number of slots that are taken, with those that wait for their turn.
func (s *Slots) Taken() int64 {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.taken
}

// Close refuses whoever comes from now on with [ErrClosed], and waits until every slot has been given back.
func (s *Slots) Close() {
	s.mu.Lock()
	if s.drained == nil {
		s.drained = make(chan struct{})
		if s.taken == 0 {
			close(s.drained)
		}
	}
	s.mu.Unlock()
	<-s.drained
}
