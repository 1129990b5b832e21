package account

import (
	"cmp"
	"maps"
	"reflect"
	"slices"

	"keyledger/domain"
)

// DefaultLevel is a distributor's level unless it is given another.
const DefaultLevel = "Default"

var errAccountExists = &domain.Error{Kind: domain.Conflict, Code: "ACCOUNT_EXISTS", Problem: "the account is already open"}

// OpenAccount opens an account, with its first credit and, unless it is a standard one, its own key.
type OpenAccount struct {
	Kind   Kind
	Person Person
	Terms  Terms
	Credit int64
	Key    *IssueKey
	// Funds is the opening balance. If it is nil, a prepaid account starts with zero.
	Funds *domain.Money
}

// AccountOpened is the start of an account.
type AccountOpened struct {
	Kind Kind `json:"kind"`
	Person
	Terms Terms `json:"terms"`
}

func (c OpenAccount) decide(a *Account, now domain.Moment) ([]domain.Event, error) {
	if a.Opened() {
		return nil, errAccountExists
	}
	if c.Kind == Distributor {
		c.Terms.Level = cmp.Or(c.Terms.Level, DefaultLevel)
	}
	if err := cmp.Or(c.Terms.check(c.Kind), domain.CheckCount("credit", &c.Credit), domain.CheckAmount("funds", c.Funds)); err != nil {
		return nil, err
	}
	opened := &AccountOpened{c.Kind, c.Person, c.Terms}
	events := []domain.Event{opened}
	opened.ExternalID = "" // Only a [ContactSet] carries it.
	if c.Person.ExternalID != "" {
		events = append(events, &ContactSet{c.Person.Email, c.Person.ExternalID})
	}
	if c.Funds != nil || c.Terms.Prepaid {
		funds := *cmp.Or(c.Funds, &domain.Money{})
		events = append(events, &FundsAdded{Amount: funds, Balance: funds})
	}
	if c.Credit > 0 {
		events = append(events, &CreditGranted{Amount: c.Credit, Balance: c.Credit, TotalCredit: c.Credit})
	}
	if c.Key == nil {
		return events, nil
	}
	fresh := &Account{ID: a.ID}
	opened.evolve(fresh, now)
	issued, err := c.Key.decide(fresh, now)
	if err != nil {
		return nil, err
	}
	return append(events, issued...), nil
}

func (e *AccountOpened) evolve(a *Account, at domain.Moment) {
	a.Kind, a.Status, a.Person, a.Terms, a.CreatedAt = e.Kind, Active, e.Person, e.Terms, at.Time.UTC()
}

// ChangeAccount renames an account or changes its terms.
type ChangeAccount struct {
	Name  domain.Change[domain.Sealed]
	Patch Patch
}

// AccountChanged gives the account's name and all its terms as they now stand.
type AccountChanged struct {
	Name  domain.Sealed `json:"name,omitzero"`
	Terms Terms         `json:"terms"`
}

func (c ChangeAccount) decide(a *Account, _ domain.Moment) ([]domain.Event, error) {
	changed := AccountChanged{c.Name.Or(a.Person.Name), c.Patch.Apply(a.Terms)}
	if err := cmp.Or(a.checkNotErased(), changed.Terms.check(a.Kind)); err != nil {
		return nil, err
	}
	if reflect.DeepEqual(changed, AccountChanged{a.Person.Name, a.Terms}) {
		return nil, nil
	}
	if changed.Terms.Prepaid && !a.Funded {
		return []domain.Event{&changed, &FundsAdded{}}, nil
	}
	return []domain.Event{&changed}, nil
}

func (e *AccountChanged) evolve(a *Account, at domain.Moment) {
	a.Meter.relimit(&a.Terms.Limits, &e.Terms.Limits, at.Day)
	a.Person.Name, a.Terms = e.Name, e.Terms
}

// SwitchAccount enables or disables an account, and with it all of its keys.
type SwitchAccount struct{ Enabled bool }

type (
	// AccountDisabled stops all of an account's keys.
	AccountDisabled struct{}
	// AccountEnabled undoes [AccountDisabled].
	AccountEnabled struct{}
)

func (c SwitchAccount) decide(a *Account, _ domain.Moment) ([]domain.Event, error) {
	switch {
	case a.Status == Erased:
		return nil, domain.ErrAccountErased
	case c.Enabled == (a.Status == Active):
		return nil, nil
	case c.Enabled:
		return []domain.Event{&AccountEnabled{}}, nil
	}
	return []domain.Event{&AccountDisabled{}}, nil
}

func (*AccountDisabled) evolve(a *Account, _ domain.Moment) { a.Status = Disabled }
func (*AccountEnabled) evolve(a *Account, _ domain.Moment)  { a.Status = Active }

// EraseAccount ends an account for good. Its amounts stay; its data key is then destroyed.
type EraseAccount struct {
	// PastKeyNames are earlier names of a partner's key, which only the history has.
	PastKeyNames []domain.Sealed
}

// AccountErased stops an account's keys and drops what it knew of its holder.
type AccountErased struct {
	// Names are the unique names whose claims must go. They are sealed, so they go with the data key.
	Names []Name `json:"names,omitzero"`
}

func (c EraseAccount) decide(a *Account, _ domain.Moment) ([]domain.Event, error) {
	if a.Status == Erased {
		return nil, nil
	}
	names := a.HeldNames()
	for _, past := range slices.Concat(c.PastKeyNames, a.KeyNames) {
		names = append(names, Name{PartnerKeyName, past})
	}
	return []domain.Event{&AccountErased{names}}, nil
}

func (*AccountErased) evolve(a *Account, _ domain.Moment) {
	a.Status, a.Person, a.KeyNames = Erased, Person{}, nil
	for id, key := range maps.Collect(a.Keys.All()) {
		a.endGraces(&key)
		a.TextBytes -= key.textBytes()
		key.Name, key.Metadata, key.Credential.Secret, key.Status = "", "", "", Erased
		a.TextBytes += key.textBytes()
		a.Keys.set(id, key)
	}
	for number, order := range maps.Collect(a.Orders.All()) {
		order.Link, order.ItemID = "", ""
		a.Orders.set(number, order)
	}
}
