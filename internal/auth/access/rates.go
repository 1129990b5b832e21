package access

import (
	"cmp"
	"net/netip"
	"time"

	"keyledger/domain"
)

// crowd scales one caller's rate up to a group's. A node takes crowd times the registrations of one address,
// and an address crowd times the new secrets of one holder.
const crowd = 10

var (
	errRegistrations = &domain.Error{Kind: domain.Throttled, Code: ErrThrottled.Code, Problem: "too many registrations; try again later"}
	errNewSecrets    = &domain.Error{Kind: domain.Throttled, Code: ErrThrottled.Code, Problem: "too many new secrets; try again later"}
)

// Rates are hourly limits on the writes that cost their callers nothing. A field that is zero has its default.
type Rates struct {
	// Registrations is for one address.
	Registrations int64
	// NewSecrets is for one user or applicant.
	NewSecrets int64
}

// DefaultRates let a whole office register at once.
var DefaultRates = Rates{Registrations: 200, NewSecrets: 60}

// SelfService holds callers to the [Rates]. A nil one refuses nothing.
type SelfService struct {
	clock                               func() time.Time
	registrationsFrom, registrations    *Allowance
	newSecretsOfAccount, newSecretsFrom *Allowance
}

// NewSelfService returns the throttles of one node.
func NewSelfService(rates Rates, clock func() time.Time) *SelfService {
	registrations, secrets := cmp.Or(rates.Registrations, DefaultRates.Registrations), cmp.Or(rates.NewSecrets, DefaultRates.NewSecrets)
	return &SelfService{
		clock, NewAllowance(registrations, time.Hour), NewAllowance(crowd*registrations, time.Hour),
		NewAllowance(secrets, time.Hour), NewAllowance(crowd*secrets, time.Hour),
	}
}

// Register counts a registration, or refuses it. What one address is refused costs the others nothing.
func (s *SelfService) Register(from netip.Addr) error {
	if s == nil {
		return nil
	}
	if now := s.clock(); !s.registrationsFrom.Take(Network(from), 1, now) || !s.registrations.Take("", 1, now) {
		return errRegistrations
	}
	return nil
}

// NewSecret counts a secret that a key's own holder asks for, or refuses it.
func (s *SelfService) NewSecret(holder string, from netip.Addr) error {
	if s == nil {
		return nil
	}
	if now := s.clock(); !s.newSecretsOfAccount.Take(holder, 1, now) || !s.newSecretsFrom.Take(Network(from), 1, now) {
		return errNewSecrets
	}
	return nil
}
