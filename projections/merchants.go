package projections

import (
	"context"

	"github.com/go-json-experiment/json"

	"keyledger/domain"
	"keyledger/internal/store/sqldb"
)

var (
	merchantsModel   = model{project: projectMerchantKeys, tables: []string{"merchant_keys"}}
	writeMerchantKey = &sqldb.Bulk{
		Into:       "merchant_keys (digest, key_id, ends_at)",
		OnConflict: "ON CONFLICT (digest) DO UPDATE SET key_id = excluded.key_id, ends_at = excluded.ends_at",
	}
	deleteMerchantKey = &sqldb.Change{Table: "merchant_keys", Where: "digest"}
)

// projectMerchantKeys follows rotations alone. Whether a key is disabled, deleted or erased is in its own row.
func projectMerchantKeys(b *batch) error {
	keys, err := loadCredentials(b, "merchant_keys", "digest")
	if err != nil {
		return err
	}
	// A merchant's one key is issued by the command that opens it, and a batch never splits a command.
	opened := map[domain.AccountID]bool{}
	for _, e := range b.events {
		switch data := e.Data.(type) {
		case *domain.AccountOpened:
			opened[e.Account] = data.Kind == domain.Merchant
		case *domain.KeyIssued:
			if opened[e.Account] {
				keys.issue(e, data.KeyID, data.Credential)
			}
		case *domain.AccountClockCorrected:
			keys.endGraces(e, data)
		case *domain.KeyRotated:
			if len(keys.live[data.KeyID]) > 0 {
				keys.retire(e, data.KeyID, data.GraceUntil.UnixMicro())
				keys.issue(e, data.KeyID, data.Credential)
			}
		}
	}
	// An operator chooses these keys, and may give one that is free again to another merchant.
	latest := map[string]*credentialRow{}
	for _, row := range keys.all {
		latest[row.Digest] = row
	}
	for digest, row := range latest {
		if row.ended {
			b.change(deleteMerchantKey, digest)
		} else if row.issuedAt != 0 || row.shortened {
			b.insert(writeMerchantKey, digest, row.KeyID, row.EndsAt)
		}
	}
	return nil
}

// Merchant returns the account of a merchant's bearer key, if [domain.Signer.CheckMerchant] lets it in.
func (m *Models) Merchant(ctx context.Context, bearer string) (view domain.AccountView, err error) {
	err = m.read(ctx, func(r reader) error {
		var row struct {
			Account domain.AccountID `db:"account_id"`
			Status  domain.Status
			Terms   []byte
		}
		found, err := r.Get(&row, `SELECT k.account_id, k.status, k.terms FROM merchant_keys m JOIN keys k ON k.id = m.key_id
			WHERE m.digest = ? AND m.ends_at > ?`, m.vault.Digest(string(domain.BearerKeyName), bearer), r.now.Time.UnixMicro())
		if err != nil {
			return err
		} else if !found {
			return domain.ErrKeyNotFound
		}
		var terms domain.KeyTerms
		if err := json.Unmarshal(row.Terms, &terms); err != nil {
			return err
		}
		if view, err = r.account(row.Account); err != nil {
			return err
		}
		holder := domain.Signer{KeyStatus: row.Status, ExpiresAt: terms.ExpiresAt, AccountKind: view.Kind, AccountStatus: view.Status}
		return holder.CheckMerchant(r.now.Time)
	})
	return view, err
}
