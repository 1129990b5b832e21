package projections

import (
	"context"

	"github.com/go-json-experiment/json"

	"keyledger/domain"
	"keyledger/domain/account"
	"keyledger/internal/store/sqldb"
)

var (
	secretsModel = model{project: projectSecrets, tables: []string{"key_secrets"}}
	insertSecret = &sqldb.Bulk{Into: "key_secrets (key_id, revision, account_id, access_key, secret, issued_at, ends_at)"}
	endSecret    = &sqldb.Change{Table: "key_secrets", Set: "ends_at", Where: "key_id, revision"}
	deleteSecret = &sqldb.Change{Table: "key_secrets", Where: "key_id, revision"}
)

func projectSecrets(b *batch) error {
	secrets, err := loadCredentials(b, "key_secrets", "revision")
	if err != nil {
		return err
	}
	for _, e := range b.events {
		switch data := e.Data.(type) {
		case *account.KeyIssued:
			if data.Credential.AccessKey != "" {
				secrets.issue(e, data.KeyID, data.Credential)
			}
		case *account.KeyRotated:
			secrets.retire(e, data.KeyID, data.GraceUntil.UnixMicro())
			if data.Credential.AccessKey != "" {
				secrets.issue(e, data.KeyID, data.Credential)
			}
		case *account.AccountClockCorrected:
			secrets.endGraces(e, data)
		case *account.KeyDeleted:
			secrets.retire(e, data.KeyID, 0)
		}
	}
	for _, row := range secrets.all {
		switch {
		case row.issuedAt != 0 && row.ended:
		case row.issuedAt != 0:
			b.insert(insertSecret, row.KeyID, row.Revision, row.KeyID.Account(), row.AccessKey, row.Secret, row.issuedAt, row.EndsAt)
		case row.ended:
			b.change(deleteSecret, row.KeyID, row.Revision)
		case row.shortened:
			b.change(endSecret, row.EndsAt, row.KeyID, row.Revision)
		}
	}
	return erase[string](b, "key_secrets", "key_id", `DELETE FROM key_secrets`)
}

// Signer returns the holder of an access key, or [domain.ErrKeyNotFound].
func (m *Models) Signer(ctx context.Context, accessKey string) (signer account.Signer, err error) {
	if domain.CheckName("accessKey", accessKey) != nil {
		return signer, domain.ErrKeyNotFound
	}
	var rows []struct {
		ID            domain.KeyID
		Kind          account.KeyKind
		Status        account.Status
		Terms         []byte
		AccountKind   account.Kind   `db:"account_kind"`
		AccountStatus account.Status `db:"account_status"`
		Secret        domain.Sealed
	}
	err = m.read(ctx, func(r reader) error {
		return r.Select(&rows, `SELECT k.id, k.kind, k.status, k.terms, a.kind AS account_kind, a.status AS account_status, s.secret
			FROM key_secrets s JOIN keys k ON k.id = s.key_id JOIN accounts a ON a.id = s.account_id
			WHERE s.access_key = ? AND s.ends_at > ?`, accessKey, r.now.Time.UnixMicro())
	})
	if err != nil {
		return signer, err
	} else if len(rows) == 0 {
		return signer, domain.ErrKeyNotFound
	}
	key := rows[0]
	var terms account.KeyTerms
	if err := json.Unmarshal(key.Terms, &terms); err != nil {
		return signer, err
	}
	signer = account.Signer{
		KeyID: key.ID, KeyKind: key.Kind, KeyStatus: key.Status, ExpiresAt: terms.ExpiresAt, AccountKind: key.AccountKind, AccountStatus: key.AccountStatus,
	}
	for _, row := range rows {
		secret, err := m.openSecret(ctx, key.ID, row.Secret)
		if err != nil {
			return signer, err
		}
		signer.Secrets = append(signer.Secrets, secret)
	}
	return signer, nil
}

// openSecret never returns an empty secret, with which anyone could sign.
func (m *Models) openSecret(ctx context.Context, key domain.KeyID, sealed domain.Sealed) (string, error) {
	dataKey, err := m.vault.DataKey(ctx, key.Account())
	if err != nil {
		return "", err
	}
	secret, err := dataKey.Open(sealed)
	if err == nil && secret == "" {
		err = domain.ErrKeyNotFound
	}
	return secret, err
}
