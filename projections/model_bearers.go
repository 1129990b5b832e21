package projections

import (
	"context"
	"errors"

	"keyledger/domain"
	"keyledger/domain/account"
	"keyledger/internal/store/sqldb"
)

var bearersModel = model{project: newDigestTable("bearer_keys", false).project, tables: []string{"bearer_keys"}, version: 1}

// digestTable leads from bearer keys' keyed hashes to their ids.
type digestTable struct {
	name          string
	onlyMerchants bool
	write         *sqldb.Bulk
	remove        *sqldb.Change
}

func newDigestTable(name string, onlyMerchants bool) digestTable {
	return digestTable{name, onlyMerchants, &sqldb.Bulk{
		Into:       name + " (digest, key_id, ends_at)",
		OnConflict: "ON CONFLICT (digest) DO UPDATE SET key_id = excluded.key_id, ends_at = excluded.ends_at",
	}, &sqldb.Change{Table: name, Where: "digest"}}
}

// project follows rotations alone. Whether a key is disabled, deleted or erased is in its own row.
func (t digestTable) project(b *batch) error {
	keys, err := loadCredentials(b, t.name, "digest")
	if err != nil {
		return err
	}
	// A merchant's one key is issued by the command that opens it, and a batch never splits a command.
	merchants := map[domain.AccountID]bool{}
	for _, e := range b.events {
		switch data := e.Data.(type) {
		case *account.AccountOpened:
			merchants[e.Account] = data.Kind == account.Merchant
		case *account.KeyIssued:
			if data.Credential.Digest != "" && (merchants[e.Account] || !t.onlyMerchants) {
				keys.issue(e, data.KeyID, data.Credential)
			}
		case *account.AccountClockCorrected:
			keys.endGraces(e, data)
		case *account.KeyRotated:
			if len(keys.live[data.KeyID]) > 0 {
				keys.retire(e, data.KeyID, data.GraceUntil.UnixMicro())
				keys.issue(e, data.KeyID, data.Credential)
			}
		}
	}
	// An operator chooses merchants' keys, and may give one that is free again to another merchant.
	latest := map[string]*credentialRow{}
	for _, row := range keys.all {
		latest[row.Digest] = row
	}
	for digest, row := range latest {
		if row.ended {
			b.change(t.remove, digest)
		} else if row.issuedAt != 0 || row.shortened {
			b.insert(t.write, digest, row.KeyID, row.EndsAt)
		}
	}
	return nil
}

// keptKey is the condition on a key, called k, whose holder can still be recognised.
const keptKey = "k.status NOT IN ('deleted', 'erased')"

// keyWith returns the first key whose credential, in a table's column, is one of some texts and works now.
func (r reader) keyWith(table, column string, texts []string) (id domain.KeyID, err error) {
	for _, text := range texts {
		found, err := r.Get(&id, `SELECT k.id FROM `+table+` c JOIN keys k ON k.id = c.key_id
			WHERE c.`+column+` = ? AND c.ends_at > ? AND `+keptKey+` LIMIT 1`, text, r.now.Time.UnixMicro())
		if found || err != nil {
			return id, err
		}
	}
	return "", domain.ErrKeyNotFound
}

func (m *Models) digestsOf(bearer string) []string {
	digests := account.KeySpellings(bearer)
	for i, spelling := range digests {
		digests[i] = m.vault.Digest(string(account.BearerKeyName), spelling)
	}
	return digests
}

// Bearer returns the id of a bearer key as a caller sent it, even if it is disabled or has expired. One that
// is unknown, rotated out, deleted or erased is [domain.ErrKeyNotFound].
func (m *Models) Bearer(ctx context.Context, sent string) (id domain.KeyID, err error) {
	if sent == "" {
		return "", domain.ErrKeyNotFound
	}
	digests := m.digestsOf(sent)
	err = m.read(ctx, func(r reader) error {
		id, err = r.keyWith("bearer_keys", "digest", digests)
		return err
	})
	return id, err
}

// FindKey is [Models.Bearer] for a bearer key or an access key, and returns the whole key.
func (m *Models) FindKey(ctx context.Context, pasted string) (view account.KeyView, err error) {
	digests := m.digestsOf(pasted)
	err = m.read(ctx, func(r reader) error {
		id, err := r.keyWith("bearer_keys", "digest", digests)
		if errors.Is(err, domain.ErrKeyNotFound) {
			id, err = r.keyWith("key_secrets", "access_key", account.KeySpellings(pasted))
		}
		if err == nil {
			view, err = r.key(`k.id = ?`, id)
		}
		return err
	})
	return view, err
}
