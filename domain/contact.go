package domain

// SetContact replaces what an operator notes about an account's holder.
type SetContact struct{ Email, ExternalID Change[Sealed] }

// ContactSet gives the holder's e-mail address and the operator's own id for it, as they now stand.
type ContactSet struct {
	Email      Sealed `json:"email,omitzero"`
	ExternalID Sealed `json:"externalId,omitzero"`
}

// CheckContact accepts an e-mail address and an external id, either of which may be empty.
func CheckContact(email, externalID string) error {
	if err := CheckLabel("externalId", externalID); err != nil || email == "" {
		return err
	}
	return checkEmail(email)
}

func (c SetContact) decide(a *Account, _ Moment) ([]Event, error) {
	set := ContactSet{c.Email.Or(a.Person.Email), c.ExternalID.Or(a.Person.ExternalID)}
	if err := a.checkNotErased(); err != nil || set == (ContactSet{a.Person.Email, a.Person.ExternalID}) {
		return nil, err
	}
	// A user's address is a claimed name. Changing it would lock the user out, and leave the claim past an erasure.
	if a.Kind == User && set.Email != a.Person.Email {
		return nil, ErrWrongKind.with("a user signs in with its email, so that cannot be changed")
	}
	return []Event{&set}, nil
}

func (e *ContactSet) evolve(a *Account, _ Moment) {
	a.Person.Email, a.Person.ExternalID = e.Email, e.ExternalID
}
