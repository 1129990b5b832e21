package relay

import (
	"cmp"
	"context"
	"io"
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
	// step is how much of a body of no stated length is let in at a time.
	step = 64 << 10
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
	life context.Context
	// A key's uploads join the lines for work one by one, from its line outside. So they are let in no faster than
	// its bodies are read, and a body that has memory waits behind at most one of them.
	outside, working access.Lines
	// These count microseconds.
	keys, accounts *access.Allowance
}

// NewTurns returns turns of which nobody has used any. When life ends, so does every wait, with [ErrClosed].
func NewTurns(life context.Context) *Turns {
	return &Turns{
		life: life, keys: access.NewAllowance(keyWork.Microseconds(), workSpan), accounts: access.NewAllowance(accountWork.Microseconds(), workSpan),
	}
}

// Read receives a call's body, and gives it to read. A large one waits while its key or its account has had more
// than its share: before it is received, and so while it takes no memory, and again before it is read.
func (t *Turns) Read(r *http.Request, account domain.AccountID, key domain.KeyID, read func(body []byte) error) error {
	from := sender{t, r.Context(), account, key}
	in := &prepaid{ReadCloser: r.Body, from: from, step: r.ContentLength}
	if r.ContentLength < 0 {
		in.step, in.left = step, smallCall+1
	}
	if in.step > smallCall {
		r.Body = in
	}
	body, err := httpio.ReadBody(r, maxBody)
	switch {
	case err != nil:
		return cmp.Or(in.refused, err)
	case len(body) <= smallCall:
		return read(body)
	}
	ctx, stop := from.patience()
	defer stop()
	return from.inTurn(ctx, 0, func() error { return read(body) })
}

// prepaid is a body whose bytes are paid for before they come, or an upload that is abandoned would be free.
type prepaid struct {
	io.ReadCloser
	from       sender
	step, left int64
	refused    error
}

func (p *prepaid) Read(into []byte) (int, error) {
	if p.left == 0 {
		if p.refused = p.from.letIn(p.step); p.refused != nil {
			return 0, p.refused
		}
		p.left = p.step
	}
	n, err := p.ReadCloser.Read(into[:min(int64(len(into)), p.left)])
	p.left -= int64(n)
	return n, err
}

// sender is one call's use of the turns.
type sender struct {
	*Turns
	call    context.Context
	account domain.AccountID
	key     domain.KeyID
}

// patience bounds one wait.
func (s sender) patience() (_ context.Context, stop func()) {
	waiting, end := context.WithCancelCause(s.call)
	unwatch := context.AfterFunc(s.life, func() { end(ErrClosed) })
	late := time.AfterFunc(turnWait, func() { end(errNoTurn) })
	return waiting, func() {
		late.Stop()
		unwatch()
		end(nil)
	}
}

func (s sender) letIn(bytes int64) error {
	ctx, stop := s.patience()
	defer stop()
	leave, err := s.outside.Enter(ctx, string(s.key))
	if err != nil {
		return err
	}
	defer leave()
	return s.inTurn(ctx, bytes, func() error { return nil })
}

// inTurn does some work when the sender's turn comes, and charges it for that and for some bytes.
func (s sender) inTurn(ctx context.Context, bytes int64, work func() error) error {
	// The key comes first, so that while it waits for its own share it holds up none of its account's other keys.
	shares := [...]struct {
		subject string
		of      *access.Allowance
	}{{"key " + string(s.key), s.keys}, {"account " + string(s.account), s.accounts}}
	for _, share := range shares {
		leave, err := s.working.Enter(ctx, share.subject)
		if err != nil {
			return err
		}
		defer leave()
		if rest := share.of.Overdraft(share.subject, time.Now()); rest > 0 {
			select {
			case <-time.After(rest):
			case <-ctx.Done():
				return context.Cause(ctx)
			}
		}
	}
	began := time.Now()
	err := work()
	spent := time.Since(began) + time.Duration(bytes)*byteTime
	for _, share := range shares {
		share.of.Charge(share.subject, spent.Microseconds(), time.Now())
	}
	return err
}
