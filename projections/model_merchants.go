package projections

import (
	"context"

	"github.com/go-json-experiment/json"

	"keyledger/domain"
	"keyledger/domain/account"
)

// Merchants' keys have a table of their own, so that the orders API never waits for bearer_keys to be filled.
var merchantsModel = model{project: newDigestTable("merchant_keys", true).project, tables: []string{"merchant_keys"}}

// Merchant returns the account of a merchant's bearer key, if [account.Signer.CheckMerchant] lets it in.
func (m *Models) Merchant(ctx context.Context, bearer string) (view account.View, err error) {
	err = m.read(ctx, func(r reader) error {
		var row struct {
			Account domain.AccountID `db:"account_id"`
			Status  account.Status
			Terms   []byte
		}
		found, err := r.Get(&row, `SELECT k.account_id, k.status, k.terms FROM merchant_keys m JOIN keys k ON k.id = m.key_id
			WHERE m.digest = ? AND m.ends_at > ?`, m.vault.Digest(string(account.BearerKeyName), bearer), r.now.Time.UnixMicro())
		if err != nil {
			return err
		} else if !found {
			return domain.ErrKeyNotFound
		}
		var terms account.KeyTerms
		if err := json.Unmarshal(row.Terms, &terms); err != nil {
			return err
		}
		if view, err = r.account(row.Account); err != nil {
			return err
		}
		holder := account.Signer{KeyStatus: row.Status, ExpiresAt: terms.ExpiresAt, AccountKind: view.Kind, AccountStatus: view.Status}
		return holder.CheckMerchant(r.now.Time)
	})
	return view, err
}
