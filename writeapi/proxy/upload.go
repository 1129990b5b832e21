package proxy

import (
	"cmp"
	"context"
	"io"
	"time"

	"keyledger/internal/store/throttle"
	"keyledger/internal/web/httpio"
)

const maxBody = 32 << 20

// receive takes in the call's body, and gives it to read, unpacked.
//
// A call's price says little of the work in reading it: a body of empty messages is slow to read, and next to
// free. So a large one waits while its key or its account has had more than its share of the processor: before it is
// received, when it takes no memory, and again before it is read.
func (c *call) receive(read func(body []byte) error) error {
	unpack, err := c.unpacker()
	if err != nil {
		return err
	}
	upload := &prepaid{ReadCloser: c.r.Body, call: c, step: c.r.ContentLength}
	if c.r.ContentLength < 0 {
		upload.step, upload.left = throttle.UploadStep, throttle.SmallBody+1
	}
	if upload.step > throttle.SmallBody {
		c.r.Body = upload
	}
	body, err := httpio.ReadBody(c.r, maxBody)
	switch {
	case err != nil:
		return cmp.Or(upload.refused, err)
	case unpack != nil: // However small it is, it may grow.
		return c.inTurn(0, func() error {
			plain, err := unpack(body)
			if err != nil {
				return err
			}
			return read(plain)
		})
	case len(body) <= throttle.SmallBody:
		return read(body)
	}
	return c.inTurn(0, func() error { return read(body) })
}

// prepaid is a body whose bytes are paid for before they come, or an upload that is abandoned would be free.
type prepaid struct {
	io.ReadCloser
	call       *call
	step, left int64
	refused    error
}

func (p *prepaid) Read(into []byte) (int, error) {
	if p.left == 0 {
		p.refused = p.call.inTurn(p.step, func() error { return nil })
		if p.refused != nil {
			return 0, p.refused
		}
		p.left = p.step
	}
	n, err := p.ReadCloser.Read(into[:min(int64(len(into)), p.left)])
	p.left -= int64(n)
	return n, err
}

// inTurn does some work when the caller's turn comes, and charges it for that and for some bytes.
func (c *call) inTurn(bytes int64, work func() error) error {
	ctx, cancel := context.WithCancelCause(c.r.Context())
	defer cancel(nil)
	unwatch := context.AfterFunc(c.relaying, func() { cancel(throttle.ErrClosed) })
	defer unwatch()

	key, account := string(c.caller.KeyID), string(c.caller.Account)
	if bytes > 0 {
		release, err := c.uploadTurns.Await(ctx, key)
		if err != nil {
			return err
		}
		defer release()
	}
	release, err := c.readingTurns.Await(ctx, key, account)
	if err != nil {
		return err
	}
	defer release()
	if rest := c.reading.Overdraft(key, account); rest > 0 {
		c.metrics.bodyWaits.Inc()
		select {
		case <-time.After(rest):
		case <-ctx.Done():
			return context.Cause(ctx)
		}
	}
	began := time.Now()
	err = work()
	spent := time.Since(began) + time.Duration(bytes)*throttle.ByteTime
	c.reading.Charge(spent.Microseconds(), key, account)
	return err
}
