package account

import (
	"cmp"
	"time"

	"keyledger/domain"
)

// Refusals of a top-up.
var (
	errInvalidTopUp = &domain.Error{Kind: domain.Invalid, Code: "INVALID_TOP_UP", Field: "amount", Problem: "must be > 0"}
	ErrKeyUnusable  = &domain.Error{Kind: domain.Conflict, Code: "KEY_UNUSABLE", Field: "key", Problem: "is another kind of key, or has been rotated, deleted or erased"}
)

// MerchantTerms returns a new merchant's terms. Its key is chosen by hand and may be easy to guess, so
// they permit no resource. Orders need none.
func MerchantTerms() Terms { return Terms{Limits: Limits{Permissions: Permissions{}}} }

// onlyOrders reports whether the account is a merchant that is permitted no resource.
func (a *Account) onlyOrders() bool { return onlyOrders(a.Kind, a.Terms.Permissions) }

func onlyOrders(kind Kind, permitted Permissions) bool {
	return kind == Merchant && permitted != nil && len(permitted) == 0
}

// CheckMerchant says whether the holder of a working credential may use the orders API. It returns
// [ErrKeyNotFound] for any other kind of key, and [ErrDisabled] for one that is stopped or has expired.
func (s Signer) CheckMerchant(now time.Time) error {
	switch refusal := s.Standing(now); {
	case s.AccountKind != Merchant, refusal != nil && refusal.Code == CodeNotFound:
		return domain.ErrKeyNotFound
	case refusal != nil:
		return domain.ErrDisabled
	}
	return nil
}

// CheckMerchant is [Signer.CheckMerchant] for the credential with this lookup.
func (a *Account) CheckMerchant(lookup string, now time.Time) error {
	if a.Credentials(lookup, now) == nil {
		return domain.ErrKeyNotFound
	}
	id, _ := a.Lookups.Get(lookup)
	return a.Holder(id).CheckMerchant(now)
}

// TopUpMerchant grants a merchant credit, and enables it and its key.
type TopUpMerchant struct {
	// Lookup must be that of the key as it is now. One that was rotated out may have leaked.
	Lookup string
	Name   domain.Change[domain.Sealed]
	Amount int64
}

// Check reports an amount that no merchant could be granted.
func (c TopUpMerchant) Check() error {
	if c.Amount < 1 {
		return errInvalidTopUp
	}
	return domain.CheckCount("amount", &c.Amount)
}

func (c TopUpMerchant) decide(a *Account, now domain.Moment) ([]domain.Event, error) {
	if err := cmp.Or(c.Check(), a.CheckTopUp(c.Lookup)); err != nil {
		return nil, err
	}
	// No step depends on the events of another.
	steps := []Command{AdjustCredit{Amount: c.Amount}, ChangeAccount{Name: c.Name}, SwitchAccount{true}, SwitchKeys{[]domain.KeyID{a.OwnKey}, true}}
	var events []domain.Event
	for _, step := range steps {
		caused, err := step.decide(a, now)
		if err != nil {
			return nil, err
		}
		events = append(events, caused...)
	}
	return events, nil
}

// CheckTopUp says whether the account can be topped up by the credential with this lookup.
func (a *Account) CheckTopUp(lookup string) error {
	if key, live := a.LiveKey(a.OwnKey); a.Kind != Merchant || a.Status == Erased || !live || key.Credential.Lookup() != lookup {
		return ErrKeyUnusable
	}
	return nil
}
