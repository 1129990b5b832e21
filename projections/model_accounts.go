package projections

import (
	"context"
	"strconv"
	"time"

	"github.com/go-json-experiment/json"

	"keyledger/domain"
	"keyledger/domain/account"
	"keyledger/internal/store/sqldb"
)

var (
	accountsModel = model{project: projectAccounts, tables: []string{"accounts"}}
	insertAccount = &sqldb.Bulk{Into: "accounts (id, seq, kind, status, name, search, email, terms, created_at)"}

	changeAccount    = &sqldb.Change{Table: "accounts", Set: "name, search, terms", Where: "id"}
	setAccountStatus = &sqldb.Change{Table: "accounts", Set: "status", Where: "id"}
	setContact       = &sqldb.Change{Table: "accounts", Set: "email, external_id", Where: "id"}
	eraseAccount     = &sqldb.Change{Table: "accounts", Set: "status, name, search, email, external_id", Where: "id"}
)

func projectAccounts(b *batch) error {
	for _, e := range b.events {
		switch data := e.Data.(type) {
		case *account.AccountOpened:
			name := b.open(e.Account, data.Name)
			b.insert(insertAccount, e.Account, e.Position, data.Kind, account.Active, name, fold(name),
				b.open(e.Account, data.Email), b.encode(data.Terms), e.At.UnixMicro())
		case *account.AccountChanged:
			name := b.open(e.Account, data.Name)
			b.change(changeAccount, name, fold(name), b.encode(data.Terms), e.Account)
		case *account.ContactSet:
			b.change(setContact, b.open(e.Account, data.Email), b.open(e.Account, data.ExternalID), e.Account)
		case *account.AccountDisabled:
			b.change(setAccountStatus, account.Disabled, e.Account)
		case *account.AccountEnabled:
			b.change(setAccountStatus, account.Active, e.Account)
		}
	}
	for _, accountID := range b.erased() {
		b.change(eraseAccount, account.Erased, "", "", "", "", accountID)
	}
	return nil
}

const selectAccounts = `SELECT a.id, a.seq, a.kind, a.status, a.name, a.terms, a.created_at, a.email, a.external_id,
	(SELECT balance FROM funds_entries WHERE account_id = a.id ORDER BY revision DESC LIMIT 1) AS funds,
	coalesce(c.balance, 0) AS credit, coalesce(c.total_credit, 0) AS total_credit,
	(SELECT count(*) FROM keys k WHERE k.account_id = a.id AND k.kind <> 'master' AND k.status <> 'deleted') AS key_count
	FROM accounts a LEFT JOIN credit_entries c ON c.account_id = a.id
		AND c.revision = (SELECT max(revision) FROM credit_entries WHERE account_id = a.id)`

type accountRow struct {
	ID          domain.AccountID
	Seq         int64
	Kind        account.Kind
	Status      account.Status
	Name        string
	Terms       []byte
	CreatedAt   int64 `db:"created_at"`
	Credit      int64
	TotalCredit int64 `db:"total_credit"`
	KeyCount    int64 `db:"key_count"`
	Email       string
	ExternalID  string `db:"external_id"`
	Funds       *domain.Money
}

// accounts selects the accounts, called a, that the rest of a query picks.
func (r reader) accounts(limit int, rest string, args ...any) (page Page[account.View], err error) {
	var rows []accountRow
	if err := r.Select(&rows, selectAccounts+rest, args...); err != nil {
		return page, err
	}
	ids := make([]string, len(rows))
	for i, row := range rows {
		ids[i] = string(row.ID)
	}
	spending, err := r.spending("account_id", ids)
	if err != nil {
		return page, err
	}
	return pageOf(rows, limit, func(row accountRow) string { return strconv.FormatInt(row.Seq, 10) }, func(row accountRow) (account.View, error) {
		view := account.View{
			ID: row.ID, Name: row.Name, Kind: row.Kind, Status: row.Status, Credit: row.Credit, TotalCredit: row.TotalCredit,
			KeyCount: row.KeyCount, CreatedAt: time.UnixMicro(row.CreatedAt).UTC(), Funds: row.Funds, Email: row.Email, ExternalID: row.ExternalID,
		}
		err := json.Unmarshal(row.Terms, &view.Terms)
		view.Spent = spending[string(row.ID)].in(view.Terms.CostPeriod)
		return view, err
	})
}

func (r reader) account(id domain.AccountID) (account.View, error) {
	if !id.Valid() {
		return account.View{}, domain.ErrAccountNotFound
	}
	page, err := r.accounts(1, ` WHERE a.id = ?`, id)
	return only(page, err, domain.ErrAccountNotFound)
}

// Account returns one account.
func (m *Models) Account(ctx context.Context, id domain.AccountID) (view account.View, err error) {
	err = m.read(ctx, func(r reader) error {
		view, err = r.account(id)
		return err
	})
	return view, err
}

// AccountFilter narrows a list of accounts. An empty field lets all through.
type AccountFilter struct {
	Kind   account.Kind
	Status account.Status
	// Name is part of the name, in any letter case.
	Name       string
	ExternalID string
}

// Accounts lists accounts, oldest first.
func (m *Models) Accounts(ctx context.Context, filter AccountFilter, paging Paging) (page Page[account.View], err error) {
	after, err := paging.number()
	if err != nil {
		return page, err
	}
	err = m.read(ctx, func(r reader) error {
		var c conditions
		c.add("a.seq > ?", after)
		c.addIf("a.kind = ?", string(filter.Kind))
		c.addIf("a.status = ?", string(filter.Status))
		c.addIf("a.external_id <> '' AND a.external_id = ?", filter.ExternalID)
		c.addIf(r.contains("a.search"), fold(filter.Name))
		page, err = r.accounts(paging.Limit, c.where()+` ORDER BY a.seq LIMIT ?`, append(c.args, paging.Limit+1)...)
		return err
	})
	return page, err
}
