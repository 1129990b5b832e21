package projections

import (
	"context"
	"math"

	"keyledger/domain"
)

// Applicant is an applicant's key, with who asked for it.
type Applicant struct {
	Name, Email string
	Key         domain.KeyView
}

// Applicants lists those whose key has a status, or all if it is empty, newest first.
func (m *Models) Applicants(ctx context.Context, status domain.Status, paging Paging) (page Page[Applicant], err error) {
	before, err := paging.below()
	if err != nil {
		return page, err
	}
	err = m.read(ctx, func(r reader) error {
		var c conditions
		c.add(liveKey+" AND a.kind = ? AND k.seq < ?", domain.Applicant, before)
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

// below reads the cursor of a list that runs from the highest number down.
func (p Paging) below() (int64, error) {
	if p.After == "" {
		return math.MaxInt64, nil
	}
	return p.number()
}
