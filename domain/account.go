package domain

import "time"

// AccountKind says which API made an account, and so which keys it may hold.
type AccountKind string

// The kinds of account.
const (
	Standard    AccountKind = "standard"
	Distributor AccountKind = "distributor"
	Partner     AccountKind = "partner"
	Applicant   AccountKind = "applicant"
	User        AccountKind = "user"
	Merchant    AccountKind = "merchant"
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
	ID AccountID `json:"id"`
	standing

	Keys Table[KeyID, Key] `json:"keys"`
	// Lookups maps every bearer digest and access key that the account has ever had to its key.
	Lookups Table[string, KeyID]      `json:"lookups"`
	Levels  Table[string, Level]      `json:"levels"`
	Orders  Table[OrderNumber, Order] `json:"orders"`
	Holds   Expiring[HoldID, Hold]    `json:"holds"`
	Nonces  Expiring[string, Nonce]   `json:"nonces"`

	saved standing
}

// standing is the part of an account that is small enough to copy.
type standing struct {
	Kind      AccountKind  `json:"kind"`
	Status    Status       `json:"status"`
	Person    Person       `json:"person"`
	Terms     AccountTerms `json:"terms"`
	CreatedAt time.Time    `json:"createdAt"`
	// Clock is the time of the last event. No decision is dated before it.
	Clock time.Time `json:"clock"`
	// Fence counts the times that the account's unfinished claims were called off.
	Fence int64 `json:"fence"`
	// KeyNames are all the names that a partner's keys have had, whose claims an erasure removes.
	KeyNames []Sealed `json:"keyNames"`

	Credit      int64 `json:"credit"`
	TotalCredit int64 `json:"totalCredit"`
	// Refundable is the credit in open orders.
	Refundable int64 `json:"refundable"`
	Meter      Meter `json:"meter"`

	// OwnKey is a distributor's master key, or the one key of an account that has only one.
	OwnKey KeyID `json:"ownKey"`
	// KeyCount leaves out deleted keys and a master key.
	KeyCount int64 `json:"keyCount"`
	// Allocated is the sum of the sub keys' quotas.
	Allocated int64 `json:"allocated"`
}

// Person is what an account knows about its holder. Erasure makes all of it unreadable.
type Person struct {
	Name  Sealed `json:"name,omitzero"`
	Email Sealed `json:"email,omitzero"`
	// Login and PasswordHash are a user's.
	Login        Sealed `json:"login,omitzero"`
	PasswordHash Sealed `json:"passwordHash,omitzero"`
}

// Opened reports whether the account exists.
func (a *Account) Opened() bool { return a.Kind != "" }

// Advance lets time pass: holds and nonces end by the clock alone, with no event.
func (a *Account) Advance(now time.Time) {
	if !now.After(a.Clock) {
		return
	}
	a.Clock = now.UTC()
	for id, _, due := a.Holds.next(now); due; id, _, due = a.Holds.next(now) {
		a.endHold(id)
	}
	for id, _, due := a.Nonces.next(now); due; id, _, due = a.Nonces.next(now) {
		a.Nonces.remove(id)
	}
}

type undoable interface {
	Len() int
	track(on bool)
	revert()
}

func (a *Account) tables() [6]undoable {
	return [...]undoable{&a.Keys, &a.Lookups, &a.Levels, &a.Orders, &a.Holds, &a.Nonces}
}

// Begin marks the state that [Account.Rollback] returns to.
func (a *Account) Begin() {
	a.saved = a.standing
	for _, table := range a.tables() {
		table.track(true)
	}
}

// Commit keeps every change since Begin.
func (a *Account) Commit() {
	for _, table := range a.tables() {
		table.track(false)
	}
}

// Rollback undoes every change since Begin.
func (a *Account) Rollback() {
	a.standing = a.saved
	for _, table := range a.tables() {
		table.revert()
		table.track(false)
	}
}

// Size returns the number of rows in the account, as a measure of its memory and its snapshot.
func (a *Account) Size() int {
	size := 0
	for _, table := range a.tables() {
		size += table.Len()
	}
	return size
}

func (a *Account) checkNotErased() error {
	if a.Status == Erased {
		return ErrAccountErased
	}
	return nil
}
