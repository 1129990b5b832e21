package account

import "keyledger/domain"

// Namespace is a set of names of which no two accounts may hold the same.
type Namespace string

// The namespaces. Keys and order numbers are held for good; people's names can be given up.
const (
	BearerKeyName  Namespace = "bearer"
	AccessKeyName  Namespace = "access"
	OrderName      Namespace = "order"
	PartnerKeyName Namespace = "partner"
	// LoginName holds users' account names and e-mail addresses alike, since either signs in.
	LoginName Namespace = "login"
)

// Name is a personal name that is unique across accounts.
type Name struct {
	Space Namespace     `json:"space"`
	Value domain.Sealed `json:"value"`
}

// HeldNames returns the personal names that the account holds now.
func (a *Account) HeldNames() []Name {
	var names []Name
	hold := func(space Namespace, value domain.Sealed) {
		if value != "" {
			names = append(names, Name{space, value})
		}
	}
	if a.Kind == User {
		hold(LoginName, a.Person.Login)
		hold(LoginName, a.Person.Email)
	}
	if key, live := a.LiveKey(a.OwnKey); live && a.Kind == Partner {
		hold(PartnerKeyName, key.Name)
	}
	return names
}

// FenceClaims calls off the claims that an account has begun and not finished, so that another
// account can take the name without a slow claimant becoming a second owner.
type FenceClaims struct{}

// ClaimsFenced is the result of [FenceClaims]. It may come before, or instead of, [AccountOpened].
type ClaimsFenced struct{}

func (FenceClaims) decide(*Account, domain.Moment) ([]domain.Event, error) {
	return []domain.Event{&ClaimsFenced{}}, nil
}

func (*ClaimsFenced) evolve(a *Account, _ domain.Moment) { a.Fence++ }
