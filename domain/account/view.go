package account

import (
	"cmp"
	"time"

	"keyledger/domain"
)

// Spent is what an account or a key has used in its current period.
type Spent struct {
	UsedQuota int64
	Cost      domain.Money
	HeldCost  domain.Money
}

// View is an account as a caller sees it. The write side makes one from its state and the read
// side from its tables, so both show the same figures under the same names.
type View struct {
	ID          domain.AccountID
	Name        string
	Kind        Kind
	Status      Status
	Terms       Terms
	Credit      int64
	TotalCredit int64
	KeyCount    int64
	CreatedAt   time.Time
	Spent
	// Funds is nil until the account has had some.
	Funds             *domain.Money
	Email, ExternalID string
}

// KeyView is a key as a caller sees it.
type KeyView struct {
	ID        domain.KeyID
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

// OrderView is an order as a caller sees it.
type OrderView struct {
	Number     OrderNumber
	Account    domain.AccountID
	Link       string
	ItemID     string
	Quantity   int64
	Delivered  int64
	StartCount int64
	Status     OrderStatus
	CreatedAt  time.Time
}

// Remains returns what has not been delivered. Of a closed order, that is what was refunded.
func (o OrderView) Remains() int64 { return o.Quantity - o.Delivered }

func (m *Meter) spent(period Period, today domain.Day) Spent {
	return Spent{m.Requests(today), m.Cost(period, today), m.Held}
}

// View returns the account as it stands today, but for its holder's text, which the caller unseals.
func (a *Account) View(today domain.Day) View {
	view := View{
		ID: a.ID, Kind: a.Kind, Status: a.Status, Terms: a.Terms, Credit: a.Credit, TotalCredit: a.TotalCredit,
		KeyCount: a.KeyCount, CreatedAt: a.CreatedAt, Spent: a.Meter.spent(a.Terms.CostPeriod, today),
	}
	if a.Funded {
		view.Funds = new(a.Funds)
	}
	return view
}

// Unseal gives a view the text of its account's holder.
func (v *View) Unseal(holder Person, open func(domain.Sealed) (string, error)) error {
	var name, email, externalID error
	v.Name, name = open(holder.Name)
	v.Email, email = open(holder.Email)
	v.ExternalID, externalID = open(holder.ExternalID)
	return cmp.Or(name, email, externalID)
}

// View returns the key as it stands today, but for its name and metadata, which the caller unseals.
func (k *Key) View(today domain.Day) KeyView {
	return KeyView{
		ID: k.ID, Kind: k.Kind, Status: k.Status, Hint: k.Credential.Hint, AccessKey: k.Credential.AccessKey,
		Labels: k.Labels, Terms: k.Terms, CreatedAt: k.CreatedAt, Spent: k.Meter.spent(k.Terms.CostPeriod, today),
	}
}

// View returns the order but for its link and item id, which the caller unseals.
func (o Order) View() OrderView {
	return OrderView{
		Number: o.Number, Account: o.KeyID.Account(), Quantity: o.Quantity, Delivered: o.Delivered, StartCount: o.StartCount,
		Status: o.Status, CreatedAt: o.CreatedAt,
	}
}
