package native

import (
	"cmp"
	"time"

	"keyledger/domain"
	"keyledger/domain/account"
	"keyledger/domain/settings"
)

type limits struct {
	MonthlyQuota *int64               `json:"monthlyQuota"`
	CostLimit    *domain.Money        `json:"costLimit"`
	CostPeriod   account.Period       `json:"costPeriod"`
	Permissions  *account.Permissions `json:"permissions"`
	AlertAt      []int                `json:"alertAt"`
	UsedQuota    int64                `json:"usedQuota"`
	Cost         domain.Money         `json:"cost"`
	HeldCost     domain.Money         `json:"heldCost"`
}

func limitsOf(l account.Limits, spent account.Spent) limits {
	form := limits{l.MonthlyQuota, l.CostLimit, cmp.Or(l.CostPeriod, account.PeriodTotal), nil, l.AlertAt.Percents(), spent.UsedQuota, spent.Cost, spent.HeldCost}
	if l.Permissions != nil {
		form.Permissions = &l.Permissions
	}
	return form
}

// Account is an account as /v1 shows it.
type Account struct {
	ID              domain.AccountID `json:"id"`
	Name            string           `json:"name"`
	Kind            account.Kind     `json:"kind"`
	Status          account.Status   `json:"status"`
	Credit          int64            `json:"credit"`
	TotalCredit     int64            `json:"totalCredit"`
	Funds           *domain.Money    `json:"funds"`
	Prepaid         bool             `json:"prepaid"`
	PriceMultiplier domain.Money     `json:"priceMultiplier"`
	Email           *string          `json:"email"`
	ExternalID      *string          `json:"externalId"`
	limits
	KeyCount  int64     `json:"keyCount"`
	MaxKeys   *int64    `json:"maxKeys"`
	Level     string    `json:"level,omitzero"`
	Oversell  *bool     `json:"oversell,omitzero"`
	CreatedAt time.Time `json:"createdAt"`
	// AccessKey and SecretKey are a new distributor's.
	AccessKey string `json:"accessKey,omitzero"`
	SecretKey string `json:"secretKey,omitzero"`
}

// AccountOf returns the /v1 form of an account.
func AccountOf(a account.View) Account {
	form := Account{
		ID: a.ID, Name: a.Name, Kind: a.Kind, Status: a.Status, Credit: a.Credit, TotalCredit: a.TotalCredit, limits: limitsOf(a.Terms.Limits, a.Spent),
		KeyCount: a.KeyCount, MaxKeys: a.Terms.MaxKeys, Level: a.Terms.Level, CreatedAt: a.CreatedAt,
		Funds: a.Funds, Prepaid: a.Terms.Prepaid, PriceMultiplier: a.Terms.Multiplier(), Email: OrNull(a.Email), ExternalID: OrNull(a.ExternalID),
	}
	if a.Kind == account.Distributor {
		form.Oversell = &a.Terms.Oversell
	}
	return form
}

// Key is a key as /v1 shows it.
type Key struct {
	ID        domain.KeyID     `json:"id"`
	AccountID domain.AccountID `json:"accountId"`
	Name      string           `json:"name"`
	Kind      account.KeyKind  `json:"kind"`
	Status    account.Status   `json:"status"`
	Hint      string           `json:"hint"`
	AccessKey string           `json:"accessKey,omitzero"`
	Metadata  string           `json:"metadata,omitzero"`
	Level     string           `json:"level,omitzero"`
	Labels    account.Labels   `json:"labels,omitzero"`
	limits
	RatePerMinute *int64     `json:"ratePerMinute"`
	MaxTimeRange  *int64     `json:"maxTimeRange"`
	ExpiresAt     *time.Time `json:"expiresAt"`
	CreatedAt     time.Time  `json:"createdAt"`
	// Key, or SecretKey for a pair, is shown when it has just been made.
	Key       string `json:"key,omitzero"`
	SecretKey string `json:"secretKey,omitzero"`
}

// KeyOf returns the /v1 form of a key.
func KeyOf(k account.KeyView) Key {
	return Key{
		ID: k.ID, AccountID: k.ID.Account(), Name: k.Name, Kind: k.Kind, Status: k.Status, Hint: k.Hint, AccessKey: k.AccessKey,
		Metadata: k.Metadata, Level: k.Terms.Level, Labels: k.Labels, limits: limitsOf(k.Terms.Limits, k.Spent),
		RatePerMinute: k.Terms.RatePerMinute, MaxTimeRange: k.Terms.MaxTimeRange, ExpiresAt: k.Terms.ExpiresAt, CreatedAt: k.CreatedAt,
	}
}

// Token is a named token as /v1 shows it.
type Token struct {
	ID        string       `json:"id"`
	Name      string       `json:"name"`
	Role      domain.Role  `json:"role"`
	Actor     domain.Actor `json:"actor"`
	CreatedAt time.Time    `json:"createdAt"`
	// Token is shown when it has just been made.
	Token string `json:"token,omitzero"`
}

// TokenOf returns the /v1 form of a token.
func TokenOf(t settings.Token) Token {
	return Token{ID: t.ID, Name: t.Name, Role: t.Role, Actor: t.Actor(), CreatedAt: t.CreatedAt}
}

// Endpoint is an endpoint as /v1 shows it.
type Endpoint struct {
	ID         string             `json:"id"`
	Path       *string            `json:"path"`
	Resource   *string            `json:"resource"`
	Action     *string            `json:"action"`
	Credits    int64              `json:"credits"`
	Upstream   *settings.Upstream `json:"upstream"`
	StartParam *string            `json:"startParam"`
	EndParam   *string            `json:"endParam"`
}

// EndpointOf returns the /v1 form of an endpoint.
func EndpointOf(e settings.Endpoint) Endpoint {
	return Endpoint{e.ID, OrNull(e.Path), OrNull(e.Resource), OrNull(e.Action), e.Credits, e.Upstream, OrNull(e.StartParam), OrNull(e.EndParam)}
}

// Order is an order as /v1 shows it.
type Order struct {
	ID         string              `json:"id"`
	AccountID  domain.AccountID    `json:"accountId"`
	Link       string              `json:"link"`
	ItemID     string              `json:"itemId"`
	Quantity   int64               `json:"quantity"`
	Delivered  int64               `json:"delivered"`
	StartCount int64               `json:"startCount"`
	Status     account.OrderStatus `json:"status"`
	CreatedAt  time.Time           `json:"createdAt"`
}

// OrderOf returns the /v1 form of an order.
func OrderOf(o account.OrderView) Order {
	return Order{o.Number.String(), o.Account, o.Link, o.ItemID, o.Quantity, o.Delivered, o.StartCount, o.Status, o.CreatedAt}
}
