package account

import (
	"cmp"
	"reflect"
	"slices"

	"keyledger/domain"
)

// IssueKey adds a key to an account.
type IssueKey struct {
	ID         domain.KeyID
	Kind       KeyKind
	Name       domain.Sealed
	Metadata   domain.Sealed
	Labels     Labels
	Credential Credential
	Terms      KeyTerms
}

// KeyIssued is the start of a key.
type KeyIssued struct {
	KeyID      domain.KeyID  `json:"keyId"`
	Kind       KeyKind       `json:"kind"`
	Status     Status        `json:"status"`
	Name       domain.Sealed `json:"name,omitzero"`
	Metadata   domain.Sealed `json:"metadata,omitzero"`
	Labels     Labels        `json:"labels,omitzero"`
	Credential Credential    `json:"credential"`
	Terms      KeyTerms      `json:"terms"`
}

func (c IssueKey) decide(a *Account, _ domain.Moment) ([]domain.Event, error) {
	if err := cmp.Or(a.checkNotErased(), c.Terms.check(), a.checkRoomFor(c.Kind)); err != nil {
		return nil, err
	}
	if c.Kind == SubKey {
		c.Terms = a.subKeyDefaults(c.Terms)
	}
	if err := a.checkAllocation(Key{Kind: c.Kind}, c.Terms); err != nil {
		return nil, err
	}
	status := Active
	if a.Kind == Applicant {
		status = Pending
	}
	return []domain.Event{&KeyIssued{c.ID, c.Kind, status, c.Name, c.Metadata, c.Labels, c.Credential, c.Terms}}, nil
}

func (a *Account) checkRoomFor(kind KeyKind) error {
	_, hasOwn := a.LiveKey(a.OwnKey)
	switch {
	case kind == SubKey && a.Kind == Distributor:
	case kind != a.Kind.KeyKind() || hasOwn:
		return errOneKey(a.Kind)
	}
	if limit := a.Terms.MaxKeys; kind != MasterKey && limit != nil && a.KeyCount >= *limit {
		return domain.ErrTooManyKeys.With("of %d has been reached", *limit)
	}
	return nil
}

func (e *KeyIssued) evolve(a *Account, at domain.Moment) {
	key := Key{
		ID: e.KeyID, Kind: e.Kind, Status: e.Status, Name: e.Name, Metadata: e.Metadata, Labels: e.Labels,
		Terms: e.Terms, Credential: e.Credential, CreatedAt: at.Time.UTC(),
	}
	a.Keys.set(key.ID, key)
	a.Lookups.set(e.Credential.Lookup(), key.ID)
	a.Allocated += key.allocation()
	a.TextBytes += key.textBytes()
	a.noteKeyName(e.Name)
	if e.Kind != MasterKey {
		a.KeyCount++
	}
	if a.Kind != Standard && e.Kind != SubKey {
		a.OwnKey = key.ID
	}
}

func (a *Account) noteKeyName(name domain.Sealed) {
	if a.Kind == Partner && !slices.Contains(a.KeyNames, name) {
		a.KeyNames, a.KeyNameCount = []domain.Sealed{name}, a.KeyNameCount+1
	}
}

// ChangeKey renames a key or changes its terms. A status, if given, changes in the same step.
type ChangeKey struct {
	ID       domain.KeyID
	Name     domain.Change[domain.Sealed]
	Metadata domain.Change[domain.Sealed]
	Patch    KeyPatch
	Status   domain.Change[Status]
}

// KeyChanged gives the key's name, metadata and all its terms as they now stand.
type KeyChanged struct {
	KeyID    domain.KeyID  `json:"keyId"`
	Name     domain.Sealed `json:"name,omitzero"`
	Metadata domain.Sealed `json:"metadata,omitzero"`
	Terms    KeyTerms      `json:"terms"`
}

func (c ChangeKey) decide(a *Account, _ domain.Moment) ([]domain.Event, error) {
	return c.decideFor(a, operator)
}

func (c ChangeKey) decideFor(a *Account, by authority) ([]domain.Event, error) {
	key, err := a.editableKey(c.ID)
	if err != nil {
		return nil, err
	}
	changed := KeyChanged{c.ID, c.Name.Or(key.Name), c.Metadata.Or(key.Metadata), c.Patch.Apply(key.Terms)}
	if c.Patch.Level.Set && !c.Patch.MonthlyQuota.Set {
		changed.Terms.MonthlyQuota = cmp.Or(a.levelQuota(changed.Terms.Level), key.Terms.MonthlyQuota)
	}
	if err := cmp.Or(changed.Terms.check(), a.checkAllocation(key, changed.Terms)); err != nil {
		return nil, err
	}
	var events []domain.Event
	if !reflect.DeepEqual(changed, KeyChanged{c.ID, key.Name, key.Metadata, key.Terms}) {
		events = append(events, &changed)
	}
	if !c.Status.Set {
		return events, nil
	}
	return key.appendStatusChange(events, c.Status.Value, by)
}

func (e *KeyChanged) evolve(a *Account, at domain.Moment) {
	a.noteKeyName(e.Name)
	a.editKey(e.KeyID, func(key Key) Key {
		a.Allocated, a.TextBytes = a.Allocated-key.allocation(), a.TextBytes-key.textBytes()
		key.Meter.relimit(&key.Terms.Limits, &e.Terms.Limits, at.Day)
		key.Name, key.Metadata, key.Terms = e.Name, e.Metadata, e.Terms
		a.Allocated, a.TextBytes = a.Allocated+key.allocation(), a.TextBytes+key.textBytes()
		return key
	})
}

// DeleteKey stops a key for good. It frees the key's allocation; what it used still counts.
type DeleteKey struct{ ID domain.KeyID }

// KeyDeleted is the end of a key.
type KeyDeleted struct {
	KeyID domain.KeyID `json:"keyId"`
}

func (c DeleteKey) decide(a *Account, _ domain.Moment) ([]domain.Event, error) {
	key, err := a.editableKey(c.ID)
	if err != nil {
		return nil, err
	}
	if key.Kind == MasterKey {
		return nil, domain.ErrWrongKind.With("a distributor needs its master key; rotate or disable it instead")
	}
	return []domain.Event{&KeyDeleted{c.ID}}, nil
}

func (e *KeyDeleted) evolve(a *Account, _ domain.Moment) {
	key, _ := a.Keys.Get(e.KeyID)
	a.KeyCount, a.DeletedKeys = a.KeyCount-1, a.DeletedKeys+1
	a.Allocated, a.TextBytes = a.Allocated-key.allocation(), a.TextBytes-key.textBytes()
	a.endGraces(&key)
	a.Lookups.remove(key.Credential.Lookup())
	a.Keys.remove(e.KeyID)
}
