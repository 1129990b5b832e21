package audit

import (
	"cmp"
	"errors"
	"strings"

	"keyledger/domain"
	"keyledger/domain/account"
	"keyledger/internal/store/history"
)

// calls has the multiplier of each proxied call whose hold was ended by someone other than the proxy, which may
// still come to book it.
type calls map[string]*domain.Money

// multiplierOf returns the multiplier that an event of usage must have been charged at. It takes every event, before
// that is applied to the account.
func (c calls) multiplierOf(a *account.Account, e *history.Event) *domain.Money {
	var ended domain.HoldID
	switch data := e.Data.(type) {
	case *account.HoldReleased:
		ended = data.HoldID
	case *account.UsageRecorded:
		ended = data.HoldID
	default:
		return a.Terms.PriceMultiplier
	}
	hold, _ := a.Unsettled(ended)
	if e.Actor != account.ByProxy {
		if hold.Call != nil {
			c[hold.Call.ID] = hold.Multiplier
		}
		return a.Terms.PriceMultiplier
	}
	if hold.Call != nil {
		return hold.Multiplier
	}
	id, _, _ := strings.Cut(strings.TrimPrefix(e.Idempotency.Key, history.UsageScope), "-")
	if admittedAt, known := c[id]; known {
		return admittedAt
	}
	return a.Terms.PriceMultiplier
}

// checkUnserved lets only a proxied call go uncharged beside a list cost.
func checkUnserved(a *account.Account, e *history.Event, usage *account.UsageRecorded) error {
	_, lapsed := a.Lapsed.Get(usage.HoldID)
	switch usage.Unserved {
	case "":
		return nil
	case account.Failed, account.Lost:
	default:
		return errors.New("it gives no known cause for not being charged")
	}
	return cmp.Or(
		unless(usage.Unserved != account.Failed || e.Actor == account.ByProxy, "it says that a call failed, and is not the proxy's"),
		unless(usage.Unserved != account.Lost || lapsed, "it says that a call was lost, and that call's hold had not expired"),
		unless(usage.Cost != nil && usage.Cost.Sign() == 0 && len(usage.OtherModels) == 0, "it charges for a call that was not served"),
		unless(len(usage.Warnings) > 0, "it has an estimate, and no warning"),
	)
}
