package account

import "keyledger/domain"

// SetContact replaces what an operator notes about an account's holder.
type SetContact struct{ Email, ExternalID domain.Change[domain.Sealed] }

// ContactSet gives the holder's e-mail address and the operator's own id for it, as they now stand.
type ContactSet struct {
	Email      domain.Sealed `json:"email,omitzero"`
	ExternalID domain.Sealed `json:"externalId,omitzero"`
}

// CheckContact accepts an e-mail address and an external id, either of which may be empty.
func CheckContact(email, externalID string) error {
	if err := domain.CheckLabel("externalId", externalID); err != nil || email == "" {
		return err
	}
	return checkEmail(email)
}

func (c SetContact) decide(a *Account, _ domain.Moment) ([]domain.Event, error) {
	set := ContactSet{c.Email.Or(a.Person.Email), c.ExternalID.Or(a.Person.ExternalID)}
	if err := a.checkNotErased(); err != nil || set == (ContactSet{a.Person.Email, a.Person.ExternalID}) {
		return nil, err
	}
	// A user's address is a claimed name. Changing it would lock the user out, and leave the claim past an erasure.
	if a.Kind == User && set.Email != a.Person.Email {
		return nil, domain.ErrWrongKind.With("a user signs in with its email, so that cannot be changed")
	}
	return []domain.Event{&set}, nil
}

func (e *ContactSet) evolve(a *Account, _ domain.Moment) {
	a.Person.Email, a.Person.ExternalID = e.Email, e.ExternalID
}
