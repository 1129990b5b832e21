package proxy

import (
	"context"
	"strconv"

	"keyledger/commands"
	"keyledger/internal/store/throttle"
	"keyledger/internal/web/httpio"
)

// admit holds the call's money, and lowers its cap if that is what makes it fit.
func (c *call) admit(ctx context.Context) (err error) {
	var seat *throttle.Lease
	asked := commands.NewCall{Caller: c.caller, Route: c.route, Model: c.asked.Model, Size: c.asked.Size}
	asked.BeforeWaiting = func() error {
		seat = c.waiting.Lease(string(c.caller.Account), c.route.ID)
		return c.stepAside(seat)
	}
	c.open, err = c.books.Admit(ctx, asked, c.limits.MoneyWait)
	if seat != nil {
		defer seat.Release()
	}
	if err != nil {
		return err
	}
	if seat != nil {
		if err := c.stepBack(); err != nil {
			c.abandon(false)
			return err
		}
	}
	c.w.Header()["Keyledger-Call-Id"] = []string{c.open.ID}
	if tokens := c.open.LoweredCap(); tokens > 0 {
		c.asked.Body = c.asked.WithOutputCap(tokens)
		c.w.Header().Set("Keyledger-Output-Cap", strconv.FormatInt(tokens, 10))
	}
	return nil
}

// stepAside gives up the call's place and its memory, which others need, for a seat among the calls that wait.
func (c *call) stepAside(seat *throttle.Lease) error {
	if err := seat.Take(throttle.WaitingCall + int64(len(c.asked.Body))); err != nil {
		return err
	}
	c.place.Release()
	httpio.Repay(c.r)
	return nil
}

func (c *call) stepBack() error {
	if size := int64(len(c.asked.Body)); size > throttle.SmallBody && !httpio.Borrow(c.r, size) {
		return throttle.ErrCrowded
	}
	return c.place.Take(1)
}
