package projections

import (
	"context"
	"time"

	"github.com/go-json-experiment/json"

	"keyledger/domain"
	"keyledger/domain/account"
)

const (
	applicationStatus  = `CASE WHEN a.status = 'active' THEN k.status ELSE a.status END`
	selectApplications = `SELECT k.access_key, a.name, a.email, k.terms, a.created_at, ` + applicationStatus + ` AS status`
	fromApplications   = ` FROM accounts a JOIN keys k ON k.account_id = a.id`
	isApplication      = `a.kind = 'applicant' AND a.status <> 'erased' AND ` + liveKey
)

// applications selects those that the rest of a query picks.
func (r reader) applications(rest string, args ...any) ([]account.ApplicationView, error) {
	var rows []struct {
		AccessKey   string `db:"access_key"`
		Name, Email string
		Terms       []byte
		CreatedAt   int64 `db:"created_at"`
		Status      account.Status
	}
	if err := r.Select(&rows, selectApplications+fromApplications+rest, args...); err != nil {
		return nil, err
	}
	views := make([]account.ApplicationView, len(rows))
	for i, row := range rows {
		var terms account.KeyTerms
		if err := json.Unmarshal(row.Terms, &terms); err != nil {
			return nil, err
		}
		views[i] = account.ApplicationView{
			AccessKey: row.AccessKey, Name: row.Name, Email: row.Email, Permission: terms.Permissions.Mask(),
			Status: row.Status, CreatedAt: time.UnixMicro(row.CreatedAt).UTC(),
		}
	}
	return views, nil
}

// Application returns the application that was given this access key, or [domain.ErrKeyNotFound].
func (m *Models) Application(ctx context.Context, accessKey string) (account.ApplicationView, error) {
	var page Page[account.ApplicationView]
	err := m.read(ctx, func(r reader) (err error) {
		page.Items, err = r.applications(` WHERE `+isApplication+
			` AND a.id = (SELECT account_id FROM key_secrets WHERE access_key = ? LIMIT 1)`, accessKey)
		return err
	})
	return only(page, err, domain.ErrKeyNotFound)
}

// ApplicationFilter picks part of the applications that were made from From up to, but not at, Before.
type ApplicationFilter struct {
	From, Before time.Time
	// Status is empty for any.
	Status        account.Status
	Offset, Limit int64
}

// Applications lists applications, newest first, and counts all that the filter's times and status pick.
func (m *Models) Applications(ctx context.Context, filter ApplicationFilter) (views []account.ApplicationView, total int64, err error) {
	var c conditions
	c.add(isApplication+` AND a.created_at >= ? AND a.created_at < ?`, filter.From.UnixMicro(), filter.Before.UnixMicro())
	c.addIf(applicationStatus+` = ?`, string(filter.Status))
	err = m.read(ctx, func(r reader) (err error) {
		if _, err = r.Get(&total, `SELECT count(*)`+fromApplications+c.where(), c.args...); err == nil {
			views, err = r.applications(c.where()+` ORDER BY a.seq DESC LIMIT ? OFFSET ?`, append(c.args, filter.Limit, filter.Offset)...)
		}
		return err
	})
	return views, total, err
}

// Applicant is an applicant's key, with who asked for it.
type Applicant struct {
	Name, Email string
	Key         account.KeyView
}

// Applicants lists those whose key has a status, or all if it is empty, newest first.
func (m *Models) Applicants(ctx context.Context, status account.Status, paging Paging) (page Page[Applicant], err error) {
	before, err := paging.below()
	if err != nil {
		return page, err
	}
	err = m.read(ctx, func(r reader) error {
		var c conditions
		c.add(liveKey+" AND k.kind = 'pair' AND a.kind = ? AND k.seq < ?", account.Applicant, before)
		c.addIf("k.status = ?", string(status))
		keys, err := r.keys(paging.Limit, ` JOIN accounts a ON a.id = k.account_id`+c.where()+` ORDER BY k.seq DESC LIMIT ?`, append(c.args, paging.Limit+1)...)
		if err != nil {
			return err
		}
		page = Page[Applicant]{make([]Applicant, len(keys.Items)), keys.Next}
		for i, key := range keys.Items {
			page.Items[i].Key = key
			if _, err := r.Get(&page.Items[i], `SELECT name, email FROM accounts WHERE id = ?`, key.ID.Account()); err != nil {
				return err
			}
		}
		return nil
	})
	return page, err
}
