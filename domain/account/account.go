package account

import (
	"time"

	"keyledger/domain"
)

// Kind says which API made an account, and so which keys it may hold.
type Kind string

// The kinds of account.
const (
	Standard    Kind = "standard"
	Distributor Kind = "distributor"
	Partner     Kind = "partner"
	Applicant   Kind = "applicant"
	User        Kind = "user"
	Merchant    Kind = "merchant"
)

// Status is where an account or a key stands.
type Status string

// The statuses. Only a key is ever pending or deleted.
const (
	Pending  Status = "pending"
	Active   Status = "active"
	Disabled Status = "disabled"
	Deleted  Status = "deleted"
	Erased   Status = "erased"
)

// Account is the state of one stream: all that is needed to decide any command on it or its keys.
// Its JSON form is a snapshot, which is disposable, and no part of the stored history.
type Account struct {
	ID domain.AccountID `json:"id"`
	standing

	// Keys leaves out those that have been deleted.
	Keys Table[domain.KeyID, Key] `json:"keys"`
	// Lookups maps the bearer digest or access key of each credential in Keys to its key.
	Lookups Table[string, domain.KeyID]       `json:"lookups"`
	Levels  Table[string, Level]              `json:"levels"`
	Orders  Table[OrderNumber, Order]         `json:"orders"`
	Holds   Expiring[domain.HoldID, OpenHold] `json:"holds"`
	Nonces  Expiring[string, Nonce]           `json:"nonces"`
	// Lapsed has the holds of proxied calls that have expired, until those calls are booked.
	Lapsed Table[domain.HoldID, OpenHold] `json:"lapsed"`
	// Graces says when each key next loses a retiring credential.
	Graces Expiring[domain.KeyID, graceEnd] `json:"graces"`

	saved standing
}

// standing is the part of an account that is small enough to copy.
type standing struct {
	Kind      Kind      `json:"kind"`
	Status    Status    `json:"status"`
	Person    Person    `json:"person"`
	Terms     Terms     `json:"terms"`
	CreatedAt time.Time `json:"createdAt"`
	// Clock is the time of the last event. Only a correction is dated before it.
	Clock time.Time `json:"clock"`
	// NoncesLostUntil is the latest expiry among the nonces that a wrong clock made the account forget too early.
	NoncesLostUntil time.Time `json:"noncesLostUntil,omitzero"`
	// Fence counts the times that the account's unfinished claims were called off.
	Fence int64 `json:"fence"`
	// KeyNames has the latest name of a partner's key, and KeyNameCount counts all that it has had.
	KeyNames     []domain.Sealed `json:"keyNames"`
	KeyNameCount int64           `json:"keyNameCount"`

	Credit      int64 `json:"credit"`
	TotalCredit int64 `json:"totalCredit"`
	// Refundable is the credit in open orders.
	Refundable int64 `json:"refundable"`
	Meter      Meter `json:"meter"`
	// Funds are prepaid dollars, and can be below zero. Funded means that the account has ever been prepaid.
	Funds  domain.Money `json:"funds,omitzero"`
	Funded bool         `json:"funded,omitzero"`
	marks
	// Refused is the last refusal by one of the account's own limits.
	Refused *LastRefusal `json:"refused,omitzero"`

	// OwnKey is a distributor's master key, or the one key of an account that has only one.
	OwnKey domain.KeyID `json:"ownKey"`
	// KeyCount leaves out deleted keys and a master key.
	KeyCount int64 `json:"keyCount"`
	// DeletedKeys counts the keys that have been deleted, and so are no longer in Keys.
	DeletedKeys int64 `json:"deletedKeys"`
	// TextBytes is the size of the text, such as names and permissions, in the keys and the levels.
	TextBytes int `json:"textBytes"`
	// Allocated is the sum of the sub keys' quotas.
	Allocated int64 `json:"allocated"`
}

// Person is what an account knows about its holder. Erasure makes all of it unreadable.
type Person struct {
	Name  domain.Sealed `json:"name,omitzero"`
	Email domain.Sealed `json:"email,omitzero"`
	// ExternalID is the operator's own name for the account, and comes with a [ContactSet].
	ExternalID domain.Sealed `json:"externalId,omitzero"`
	// Login and PasswordHash are a user's.
	Login        domain.Sealed `json:"login,omitzero"`
	PasswordHash domain.Sealed `json:"passwordHash,omitzero"`
}

// Opened reports whether the account exists.
func (a *Account) Opened() bool { return a.Kind != "" }

// Advance lets time pass: holds, nonces and grace periods end by the clock alone, with no event.
func (a *Account) Advance(now time.Time) {
	if !now.After(a.Clock) {
		return
	}
	a.Clock = now.UTC()
	for _, hold, due := a.Holds.next(now); due; _, hold, due = a.Holds.next(now) {
		a.expireHold(hold)
	}
	for id, _, due := a.Nonces.next(now); due; id, _, due = a.Nonces.next(now) {
		a.Nonces.remove(id)
	}
	for id, _, due := a.Graces.next(now); due; id, _, due = a.Graces.next(now) {
		key, _ := a.Keys.Get(id)
		a.keepRetiring(&key, now)
		a.Keys.set(id, key)
	}
}

func (a *Account) checkNotErased() error {
	if a.Status == Erased {
		return domain.ErrAccountErased
	}
	return nil
}
