package domain

// SwitchKeys enables or disables keys: all of them or, if one is unknown, none. Enabling a pending
// key approves it.
type SwitchKeys struct {
	IDs     []KeyID
	Enabled bool
}

type (
	// KeyApproved makes a pending key active.
	KeyApproved struct {
		KeyID KeyID `json:"keyId"`
	}
	// KeyDisabled stops a key until it is enabled.
	KeyDisabled struct {
		KeyID KeyID `json:"keyId"`
	}
	// KeyEnabled undoes [KeyDisabled].
	KeyEnabled struct {
		KeyID KeyID `json:"keyId"`
	}
	// KeyReturnedToPending sends an applicant's key back to wait for approval.
	KeyReturnedToPending struct {
		KeyID KeyID `json:"keyId"`
	}
)

func (c SwitchKeys) decide(a *Account, _ Moment) ([]Event, error) {
	status := Disabled
	if c.Enabled {
		status = Active
	}
	var events []Event
	seen := map[KeyID]bool{}
	for _, id := range c.IDs {
		key, err := a.editableKey(id)
		if err == nil && !seen[id] {
			events, err = key.appendStatusChange(events, status)
		}
		if err != nil {
			return nil, err
		}
		seen[id] = true
	}
	return events, nil
}

func (k *Key) appendStatusChange(events []Event, status Status) ([]Event, error) {
	switch {
	case status == k.Status:
		return events, nil
	case status == Disabled:
		return append(events, &KeyDisabled{k.ID}), nil
	case status == Active && k.Status == Pending:
		return append(events, &KeyApproved{k.ID}), nil
	case status == Active:
		return append(events, &KeyEnabled{k.ID}), nil
	case status == Pending && k.Kind == PairKey:
		return append(events, &KeyReturnedToPending{k.ID}), nil
	}
	return nil, InvalidField("status", "cannot be set to %q", status)
}

func (e *KeyApproved) evolve(a *Account, _ Moment)          { a.setKeyStatus(e.KeyID, Active) }
func (e *KeyDisabled) evolve(a *Account, _ Moment)          { a.setKeyStatus(e.KeyID, Disabled) }
func (e *KeyEnabled) evolve(a *Account, _ Moment)           { a.setKeyStatus(e.KeyID, Active) }
func (e *KeyReturnedToPending) evolve(a *Account, _ Moment) { a.setKeyStatus(e.KeyID, Pending) }

func (a *Account) setKeyStatus(id KeyID, status Status) {
	a.editKey(id, func(key Key) Key {
		key.Status = status
		return key
	})
}
