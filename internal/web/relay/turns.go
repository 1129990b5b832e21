package relay

import (
	"context"
	"time"

	"keyledger/domain"
	"keyledger/internal/auth/access"
)

const (
	// smallCall is the size up to which no body takes longer to read than the rest of its call does.
	smallCall = 4 << 10
	// An account has workTime of one core in each workSpan, all at once if it likes.
	workTime, workSpan = time.Second, 5 * time.Second
	// byteTime is about what receiving a byte, collecting it and sending it on take.
	byteTime = 2 * time.Nanosecond
	// turnWait is longer than an account's bodies, which are bounded in memory, can usually keep one another waiting.
	turnWait = 20 * time.Second
)

var errNoTurn = &domain.Error{Kind: domain.Throttled, Code: access.ErrThrottled.Code, Problem: "this account is sending large calls faster than they can be read; try again"}

// Turns shares the processor among accounts. The price of a call says little of the work in reading it: a
// body of empty messages is slow to read, and next to free.
type Turns struct {
	lines access.Lines
	// work counts microseconds.
	work *access.Allowance
}

// NewTurns returns turns of which no account has used any.
func NewTurns() *Turns { return &Turns{work: access.NewAllowance(workTime.Microseconds(), workSpan)} }

// Take calls read, which reads a body of some size, and returns its error. An account's large bodies are read
// one at a time, and wait while it has had more than its share.
func (t *Turns) Take(ctx context.Context, account domain.AccountID, size int, read func() error) error {
	if size <= smallCall {
		return read()
	}
	ctx, cancel := context.WithTimeoutCause(ctx, turnWait, errNoTurn)
	defer cancel()
	leave, err := t.lines.Enter(ctx, string(account))
	if err != nil {
		return err
	}
	defer leave()
	if rest := t.work.Overdraft(string(account), time.Now()); rest > 0 {
		select {
		case <-time.After(rest):
		case <-ctx.Done():
			return context.Cause(ctx)
		}
	}
	began := time.Now()
	err = read()
	t.work.Charge(string(account), (time.Since(began) + time.Duration(size)*byteTime).Microseconds(), time.Now())
	return err
}
