package domain

import "time"

// Spent is what an account or a key has used in its current period.
type Spent struct {
	UsedQuota int64
	Cost      Money
	HeldCost  Money
}

// AccountView is an account as a caller sees it. The write side makes one from its state and the read
// side from its tables, so both show the same figures under the same names.
type AccountView struct {
	ID          AccountID
	Name        string
	Kind        AccountKind
	Status      Status
	Terms       AccountTerms
	Credit      int64
	TotalCredit int64
	KeyCount    int64
	CreatedAt   time.Time
	Spent
}

// KeyView is a key as a caller sees it.
type KeyView struct {
	ID        KeyID
	Name      string
	Metadata  string
	Kind      KeyKind
	Status    Status
	Hint      string
	AccessKey string
	Labels    Labels
	Terms     KeyTerms
	CreatedAt time.Time
	Spent
}

// Signer is the holder of an access key, with the secrets that sign for it now.
type Signer struct {
	KeyID         KeyID
	KeyKind       KeyKind
	KeyStatus     Status
	ExpiresAt     *time.Time
	AccountKind   AccountKind
	AccountStatus Status
	Secrets       []string
}

// Standing returns why the signer's key cannot be used at all, or nil.
func (s Signer) Standing(now time.Time) *Refusal {
	key := Key{Status: s.KeyStatus, Terms: KeyTerms{ExpiresAt: s.ExpiresAt}}
	return key.standing(s.AccountStatus, now)
}

func (m *Meter) spent(period Period, today Day) Spent {
	return Spent{m.Requests(today), m.Cost(period, today), m.Held}
}

// View returns the account as it stands today, but for its name, which the caller unseals.
func (a *Account) View(today Day) AccountView {
	return AccountView{
		ID: a.ID, Kind: a.Kind, Status: a.Status, Terms: a.Terms, Credit: a.Credit, TotalCredit: a.TotalCredit,
		KeyCount: a.KeyCount, CreatedAt: a.CreatedAt, Spent: a.Meter.spent(a.Terms.CostPeriod, today),
	}
}

// View returns the key as it stands today, but for its name and metadata, which the caller unseals.
func (k *Key) View(today Day) KeyView {
	return KeyView{
		ID: k.ID, Kind: k.Kind, Status: k.Status, Hint: k.Credential.Hint, AccessKey: k.Credential.AccessKey,
		Labels: k.Labels, Terms: k.Terms, CreatedAt: k.CreatedAt, Spent: k.Meter.spent(k.Terms.CostPeriod, today),
	}
}
