package account

import (
	"cmp"
	"math"

	"keyledger/domain"
)

// AdjustCredit grants credit or, with a negative amount, deducts it.
type AdjustCredit struct {
	Amount int64
	Reason domain.Sealed
}

// CreditGranted adds credit. Balance and TotalCredit are the account's afterwards.
type CreditGranted struct {
	Amount      int64         `json:"amount"`
	Reason      domain.Sealed `json:"reason,omitzero"`
	Balance     int64         `json:"balance"`
	TotalCredit int64         `json:"totalCredit"`
}

// CreditDeducted takes credit away, for an order or by an operator's hand.
type CreditDeducted struct {
	Amount      int64         `json:"amount"`
	Reason      domain.Sealed `json:"reason,omitzero"`
	Order       OrderNumber   `json:"order,omitzero"`
	Balance     int64         `json:"balance"`
	TotalCredit int64         `json:"totalCredit"`
}

// CreditRefunded gives back credit that was spent on an order, or on a key's call that failed.
type CreditRefunded struct {
	Amount int64        `json:"amount"`
	Order  OrderNumber  `json:"order,omitzero"`
	KeyID  domain.KeyID `json:"keyId,omitzero"`
}

func (c AdjustCredit) decide(a *Account, _ domain.Moment) ([]domain.Event, error) {
	switch {
	case c.Amount == 0:
		return nil, domain.InvalidField("amount", "must not be zero")
	case c.Amount > domain.MaxCount || c.Amount < -domain.MaxCount:
		return nil, domain.InvalidField("amount", "must be below 2^53")
	case a.Status == Erased:
		return nil, domain.ErrAccountErased
	case c.Amount < 0:
		deducted, err := a.deduct(-c.Amount)
		if err != nil {
			return nil, err
		}
		deducted.Reason = c.Reason
		return []domain.Event{deducted}, nil
	case c.Amount > domain.MaxCount-a.Credit-a.Refundable || c.Amount > math.MaxInt64-a.TotalCredit:
		return nil, domain.InvalidField("amount", "must keep the balance below 2^53")
	}
	return []domain.Event{&CreditGranted{c.Amount, c.Reason, a.Credit + c.Amount, a.TotalCredit + c.Amount}}, nil
}

func (a *Account) deduct(amount int64) (*CreditDeducted, error) {
	if amount > a.Credit {
		return nil, domain.ErrInsufficientCredit.With("is more than the account's credit of %d", a.Credit)
	}
	return &CreditDeducted{Amount: amount, Balance: a.Credit - amount, TotalCredit: a.TotalCredit}, nil
}

// RefundCall gives back the credits of an admitted call that was not served. The request still counts.
type RefundCall struct {
	KeyID   domain.KeyID
	Credits int64
}

func (c RefundCall) decide(a *Account, _ domain.Moment) ([]domain.Event, error) {
	balance := a.Credit + a.Refundable + c.Credits
	if err := cmp.Or(domain.CheckCount("credits", &c.Credits), domain.CheckCount("credit", &balance)); err != nil || c.Credits == 0 {
		return nil, err
	}
	return []domain.Event{&CreditRefunded{Amount: c.Credits, KeyID: c.KeyID}}, nil
}

func (e *CreditGranted) evolve(a *Account, _ domain.Moment) {
	a.Credit += e.Amount
	a.TotalCredit += e.Amount
}

func (e *CreditDeducted) evolve(a *Account, _ domain.Moment) { a.Credit -= e.Amount }
func (e *CreditRefunded) evolve(a *Account, _ domain.Moment) { a.Credit += e.Amount }
