package projections

import (
	"context"

	"keyledger/domain"
	"keyledger/domain/account"
)

// partnerDays is today and the 29 days before it.
const partnerDays = 30

// PartnerUsage is what the partner API reports of a key.
type PartnerUsage struct {
	Key account.KeyView
	// TotalCost is for all time, whatever period the key's limit counts over.
	TotalCost domain.Money
	// Recent is the last 30 days, newest first.
	Recent []UsageDay
}

// PartnerUsage finds a partner's key by its id or, if that is empty, by its name.
func (m *Models) PartnerUsage(ctx context.Context, id domain.KeyID, name string) (usage PartnerUsage, err error) {
	condition, wanted := `k.id = ?`, string(id)
	if id == "" {
		condition = `k.name = ?`
		if wanted, err = account.CleanPartnerKeyName(name); err != nil {
			return usage, domain.ErrKeyNotFound
		}
	}
	err = m.read(ctx, func(r reader) error {
		// Only a partner's key has a tag.
		if usage.Key, err = r.key(`k.tag <> '' AND k.status <> 'erased' AND `+condition, wanted); err != nil {
			return err
		}
		if _, err := r.Get(&usage.TotalCost, `SELECT money_sum(cost) FROM meters WHERE owner_id = ?`, usage.Key.ID); err != nil {
			return err
		}
		return r.Select(&usage.Recent, selectUsage+` WHERE key_id = ? AND day BETWEEN ? AND ? ORDER BY day DESC, model`,
			usage.Key.ID, r.now.Day.AddDays(1-partnerDays), r.now.Day)
	})
	return usage, err
}
