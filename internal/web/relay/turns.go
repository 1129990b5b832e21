package relay

import (
	"context"
	"net/http"
	"time"

	"keyledger/domain"
	"keyledger/internal/auth/access"
	"keyledger/internal/web/httpio"
)

const (
	maxBody = 32 << 20
	// smallCall is the size up to which no body takes longer to read than the rest of its call does.
	smallCall = 4 << 10
	// In each workSpan a key has keyWork of one core, all at once if it likes, and its account has accountWork.
	keyWork, accountWork, workSpan = time.Second, 2 * time.Second, 5 * time.Second
	// byteTime is about what receiving a byte, collecting it and sending it on take.
	byteTime = 2 * time.Nanosecond
	// turnWait leaves most of the minute that the server gives a request for its upload.
	turnWait = 20 * time.Second
)

var errNoTurn = &domain.Error{
	Kind: domain.Throttled, Code: access.ErrThrottled.Code, Problem: "this key or its account is sending large calls faster than they can be read; try again",
}

// Turns shares the processor among those who send large bodies. The price of a call says little of the work
// in reading it: a body of empty messages is slow to read, and next to free.
type Turns struct {
	// The lines are apart, so that a body that has memory never waits behind those that have yet to arrive.
	arriving, reading access.Lines
	// These count microseconds.
	keys, accounts *access.Allowance
}

// NewTurns returns turns of which nobody has used any.
func NewTurns() *Turns {
	return &Turns{keys: access.NewAllowance(keyWork.Microseconds(), workSpan), accounts: access.NewAllowance(accountWork.Microseconds(), workSpan)}
}

// share is what a key or an account may use.
type share struct {
	subject string
	work    *access.Allowance
}

// sender has a key's share before its account's, so that a key that waits does not hold up its account's other keys.
type sender [2]share

// Read receives a call's body, and gives it to read. A large one waits while its key or its account has had more
// than its share: once before it is received, and so while it takes no memory, and once before it is read.
func (t *Turns) Read(r *http.Request, account domain.AccountID, key domain.KeyID, read func(body []byte) error) error {
	stated := r.ContentLength
	if stated > maxBody || (stated >= 0 && stated <= smallCall) { // One that is too large is refused unread.
		body, err := httpio.ReadBody(r, maxBody)
		if err != nil {
			return err
		}
		return read(body)
	}
	from := sender{{"key " + string(key), t.keys}, {"account " + string(account), t.accounts}}
	// The bytes are paid for ahead, or an upload that is abandoned would be free.
	if err := from.inTurn(r.Context(), &t.arriving, max(stated, 0), func() error { return nil }); err != nil {
		return err
	}
	body, err := httpio.ReadBody(r, maxBody)
	if stated < 0 && err != nil {
		from.charge(maxBody * byteTime)
	} else if stated < 0 {
		from.charge(time.Duration(len(body)) * byteTime)
	}
	if err != nil {
		return err
	}
	return from.inTurn(r.Context(), &t.reading, 0, func() error { return read(body) })
}

// inTurn does some work when the sender's turn comes, and charges it for that and for some bytes.
func (s sender) inTurn(ctx context.Context, lines *access.Lines, bytes int64, work func() error) error {
	ctx, cancel := context.WithTimeoutCause(ctx, turnWait, errNoTurn)
	defer cancel()
	for _, own := range s {
		leave, err := lines.Enter(ctx, own.subject)
		if err != nil {
			return err
		}
		defer leave()
		if rest := own.work.Overdraft(own.subject, time.Now()); rest > 0 {
			select {
			case <-time.After(rest):
			case <-ctx.Done():
				return context.Cause(ctx)
			}
		}
	}
	began := time.Now()
	err := work()
	s.charge(time.Since(began) + time.Duration(bytes)*byteTime)
	return err
}

func (s sender) charge(work time.Duration) {
	for _, own := range s {
		own.work.Charge(own.subject, work.Microseconds(), time.Now())
	}
}
