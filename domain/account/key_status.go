package account

import "keyledger/domain"

// authority is who changes a key's status.
type authority int

const (
	operator authority = iota
	distributor
)

// SwitchKeys enables or disables keys for an operator: all of them or, if one is unknown, none.
// Enabling a pending key approves it.
type SwitchKeys struct {
	IDs     []domain.KeyID
	Enabled bool
}

type (
	// KeyApproved makes a pending key active.
	KeyApproved struct {
		KeyID domain.KeyID `json:"keyId"`
	}
	// KeyDisabled stops a key until it is enabled.
	KeyDisabled struct {
		KeyID domain.KeyID `json:"keyId"`
		// Blocked means that an operator has disabled a sub key, and only an operator may enable it.
		Blocked bool `json:"blocked,omitzero"`
	}
	// KeyEnabled undoes [KeyDisabled].
	KeyEnabled struct {
		KeyID domain.KeyID `json:"keyId"`
	}
	// KeyReturnedToPending sends an applicant's key back to wait for approval.
	KeyReturnedToPending struct {
		KeyID domain.KeyID `json:"keyId"`
	}
)

func (c SwitchKeys) decide(a *Account, _ domain.Moment) ([]domain.Event, error) {
	return c.decideFor(a, operator)
}

func (c SwitchKeys) decideFor(a *Account, by authority) ([]domain.Event, error) {
	status := Disabled
	if c.Enabled {
		status = Active
	}
	var events []domain.Event
	seen := map[domain.KeyID]bool{}
	for _, id := range c.IDs {
		key, err := a.editableKey(id)
		if err == nil && !seen[id] {
			events, err = key.appendStatusChange(events, status, by)
		}
		if err != nil {
			return nil, err
		}
		seen[id] = true
	}
	return events, nil
}

func (k *Key) appendStatusChange(events []domain.Event, status Status, by authority) ([]domain.Event, error) {
	switch {
	case status == Disabled && by == operator && k.Kind == SubKey && !k.Blocked:
		return append(events, &KeyDisabled{KeyID: k.ID, Blocked: true}), nil
	case status != Disabled && by != operator && k.Blocked:
		return nil, errBlocked.With("the operator has disabled the sub key %s, and only the operator can enable it", k.Credential.AccessKey)
	case status == k.Status:
		return events, nil
	case status == Disabled:
		return append(events, &KeyDisabled{KeyID: k.ID}), nil
	case status == Active && k.Status == Pending:
		return append(events, &KeyApproved{k.ID}), nil
	case status == Active:
		return append(events, &KeyEnabled{k.ID}), nil
	case status == Pending && k.Kind == PairKey:
		return append(events, &KeyReturnedToPending{k.ID}), nil
	}
	return nil, domain.InvalidField("status", "cannot be set to %q", status)
}

func (e *KeyApproved) evolve(a *Account, _ domain.Moment)          { a.setKeyStatus(e.KeyID, Active) }
func (e *KeyEnabled) evolve(a *Account, _ domain.Moment)           { a.setKeyStatus(e.KeyID, Active) }
func (e *KeyReturnedToPending) evolve(a *Account, _ domain.Moment) { a.setKeyStatus(e.KeyID, Pending) }

func (e *KeyDisabled) evolve(a *Account, _ domain.Moment) {
	a.editKey(e.KeyID, func(key Key) Key {
		key.Status, key.Blocked = Disabled, key.Kind == SubKey && (key.Blocked || e.Blocked)
		return key
	})
}

// MarkBlock returns an event as it would be written today. Version 1 of [KeyDisabled] does not say
// that it is a block, but its actor does.
func MarkBlock(event Event, by domain.Actor) Event {
	if disabled, ok := event.(*KeyDisabled); ok && by.IsOperator() {
		return &KeyDisabled{KeyID: disabled.KeyID, Blocked: true}
	}
	return event
}

func (a *Account) setKeyStatus(id domain.KeyID, status Status) {
	a.editKey(id, func(key Key) Key {
		key.Status, key.Blocked = status, false
		return key
	})
}
