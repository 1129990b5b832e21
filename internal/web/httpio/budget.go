package httpio

import (
	"sync"

	"keyledger/domain"
	"keyledger/internal/auth/access"
)

var (
	errCrowded  = &domain.Error{Kind: domain.Throttled, Code: access.ErrThrottled.Code, Problem: "too many large requests; try again later"}
	errNoMemory = &domain.Error{Kind: domain.Failed, Code: "UNAVAILABLE", Problem: "too many large requests are under way; try again"}
)

// little is the most that a holder can have and still draw on a reserve.
const little = MaxBody

// budget is the memory for the bodies of one class of caller.
type budget struct {
	size int64
	// share is the most that one holder gets for several requests.
	share int64
	// reserve is kept for holders that have little, so that a few large bodies cannot shut everyone out.
	reserve int64
	// full is the refusal. Nobody waits, since two bodies that are half read could wait for each other.
	full error

	mu    sync.Mutex
	used  int64
	holds map[string]int64
}

func newBudget(size, share, reserve int64, full error) *budget {
	return &budget{size: size, share: share, reserve: reserve, full: full, holds: map[string]int64{}}
}

// loan is what one body has of a budget.
type loan struct {
	from   *budget
	holder string
	bytes  int64
}

func (l *loan) growTo(bytes int64) error {
	b, more := l.from, bytes-l.bytes
	b.mu.Lock()
	defer b.mu.Unlock()
	held, room := b.holds[l.holder], b.size
	if held+more > little {
		room -= b.reserve
	}
	if b.used+more > room || (held > l.bytes && held+more > b.share) {
		return b.full
	}
	b.used += more
	b.holds[l.holder] += more
	l.bytes = bytes
	return nil
}

func (l *loan) repay() {
	b := l.from
	b.mu.Lock()
	defer b.mu.Unlock()
	b.used -= l.bytes
	if b.holds[l.holder] -= l.bytes; b.holds[l.holder] == 0 {
		delete(b.holds, l.holder)
	}
}
