package projections

import (
	"context"

	"github.com/go-json-experiment/json"

	"keyledger/domain"
	"keyledger/internal/store/sqldb"
)

var (
	merchantsModel    = model{project: projectMerchantKeys, tables: []string{"merchant_keys"}}
	insertMerchantKey = &sqldb.Bulk{Into: "merchant_keys (digest, key_id, ends_at)"}
)

// projectMerchantKeys follows rotations alone. Whether a key is disabled, deleted or erased is in its own row.
func projectMerchantKeys(b *batch) error {
	// A merchant's one key is issued by the command that opens it, and a batch never splits a command.
	opened := map[domain.AccountID]bool{}
	for _, e := range b.events {
		switch data := e.Data.(type) {
		case *domain.AccountOpened:
			opened[e.Account] = data.Kind == domain.Merchant
		case *domain.KeyIssued:
			if opened[e.Account] {
				b.insert(insertMerchantKey, data.Credential.Digest, data.KeyID, never)
			}
		case *domain.KeyRotated:
			end := data.GraceUntil.UnixMicro()
			b.exec(`UPDATE merchant_keys SET ends_at = ? WHERE key_id = ? AND ends_at > ?`, end, data.KeyID, end)
			b.exec(`INSERT INTO merchant_keys (digest, key_id, ends_at)
				SELECT CAST(? AS TEXT), key_id, CAST(? AS BIGINT) FROM merchant_keys WHERE key_id = ? LIMIT 1`, data.Credential.Digest, never, data.KeyID)
			// What has ended by the stream's time must not live on for a reader whose clock is behind.
			b.exec(`DELETE FROM merchant_keys WHERE key_id = ? AND ends_at <= ?`, data.KeyID, e.At.UnixMicro())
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
