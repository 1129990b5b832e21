package projections

import (
	"context"
	"strconv"
	"strings"
	"time"

	"github.com/go-json-experiment/json"

	"keyledger/domain"
	"keyledger/domain/account"
	"keyledger/internal/store/sqldb"
)

var (
	keysModel = model{project: projectKeys, tables: []string{"keys"}}
	insertKey = &sqldb.Bulk{Into: "keys (id, account_id, seq, kind, status, name, search, metadata, hint, access_key, tag, bound_to, terms, created_at)"}

	changeKey    = &sqldb.Change{Table: "keys", Set: "name, search, metadata, terms", Where: "id"}
	rotateKey    = &sqldb.Change{Table: "keys", Set: "hint, access_key", Where: "id"}
	setKeyStatus = &sqldb.Change{Table: "keys", Set: "status", Where: "id"}
	deleteKey    = &sqldb.Change{Table: "keys", Set: "status, name, search, metadata", Where: "id"}
)

func projectKeys(b *batch) error {
	var deleted []domain.KeyID
	for _, e := range b.events {
		switch data := e.Data.(type) {
		case *account.KeyIssued:
			name := b.open(e.Account, data.Name)
			b.insert(insertKey, data.KeyID, e.Account, e.Position, data.Kind, data.Status, name, fold(name), b.open(e.Account, data.Metadata),
				data.Credential.Hint, data.Credential.AccessKey, data.Labels.Tag, data.Labels.BoundTo, b.encode(data.Terms), e.At.UnixMicro())
		case *account.KeyChanged:
			name := b.open(e.Account, data.Name)
			b.change(changeKey, name, fold(name), b.open(e.Account, data.Metadata), b.encode(data.Terms), data.KeyID)
		case *account.KeyRotated:
			b.change(rotateKey, data.Credential.Hint, data.Credential.AccessKey, data.KeyID)
		case *account.KeyApproved:
			b.change(setKeyStatus, account.Active, data.KeyID)
		case *account.KeyEnabled:
			b.change(setKeyStatus, account.Active, data.KeyID)
		case *account.KeyDisabled:
			b.change(setKeyStatus, account.Disabled, data.KeyID)
		case *account.KeyReturnedToPending:
			b.change(setKeyStatus, account.Pending, data.KeyID)
		case *account.KeyDeleted:
			deleted = append(deleted, data.KeyID)
		}
	}
	// Nothing changes a key after its deletion or its account's erasure, so those come last.
	for _, key := range deleted {
		b.change(deleteKey, account.Deleted, "", "", "", key)
	}
	return erase[int64](b, "keys", "seq",
		`UPDATE keys SET status = CASE status WHEN 'deleted' THEN status ELSE 'erased' END, name = '', search = '', metadata = ''`)
}

const selectKeys = `SELECT k.id, k.seq, k.kind, k.status, k.name, k.metadata, k.hint, k.access_key, k.tag, k.bound_to, k.terms, k.created_at FROM keys k`

// liveKey is the condition that every query on keys needs. A deleted key's row stays for its usage.
const liveKey = "k.status <> 'deleted'"

type keyRow struct {
	ID                        domain.KeyID
	Seq                       int64
	Kind                      account.KeyKind
	Status                    account.Status
	Name, Metadata, Hint, Tag string
	AccessKey                 string `db:"access_key"`
	BoundTo                   string `db:"bound_to"`
	Terms                     []byte
	CreatedAt                 int64 `db:"created_at"`
}

// keys selects the keys, called k, that the rest of a query picks.
func (r reader) keys(limit int, rest string, args ...any) (page Page[account.KeyView], err error) {
	var rows []keyRow
	if err := r.Select(&rows, selectKeys+rest, args...); err != nil {
		return page, err
	}
	ids := make([]string, len(rows))
	for i, row := range rows {
		ids[i] = string(row.ID)
	}
	spending, err := r.spending("key_id", ids)
	if err != nil {
		return page, err
	}
	return pageOf(rows, limit, func(row keyRow) string { return strconv.FormatInt(row.Seq, 10) }, func(row keyRow) (account.KeyView, error) {
		view := account.KeyView{
			ID: row.ID, Name: row.Name, Metadata: row.Metadata, Kind: row.Kind, Status: row.Status, Hint: row.Hint, AccessKey: row.AccessKey,
			Labels: account.Labels{Tag: row.Tag, BoundTo: row.BoundTo}, CreatedAt: time.UnixMicro(row.CreatedAt).UTC(),
		}
		err := json.Unmarshal(row.Terms, &view.Terms)
		view.Spent = spending[string(row.ID)].in(view.Terms.CostPeriod)
		return view, err
	})
}

// key selects the one live key, called k, that meets a condition.
func (r reader) key(condition string, args ...any) (account.KeyView, error) {
	page, err := r.keys(1, ` WHERE `+liveKey+` AND `+condition, args...)
	return only(page, err, domain.ErrKeyNotFound)
}

// Key returns one key.
func (m *Models) Key(ctx context.Context, id domain.KeyID) (view account.KeyView, err error) {
	err = m.read(ctx, func(r reader) error {
		view, err = r.key(`k.id = ?`, id)
		return err
	})
	return view, err
}

// KeyFilter narrows a list of keys. An empty field lets all through.
type KeyFilter struct {
	Account domain.AccountID
	Status  account.Status
	// Name is part of the name, in any letter case; or the key's hint, or the hint's last four characters.
	Name string
}

// Keys lists keys, oldest first.
func (m *Models) Keys(ctx context.Context, filter KeyFilter, paging Paging) (page Page[account.KeyView], err error) {
	after, err := paging.number()
	if err != nil {
		return page, err
	}
	err = m.read(ctx, func(r reader) error {
		if filter.Account != "" {
			if _, err := r.account(filter.Account); err != nil {
				return err
			}
		}
		var c conditions
		c.add(liveKey+" AND k.seq > ?", after)
		c.addIf("k.account_id = ?", string(filter.Account))
		c.addIf("k.status = ?", string(filter.Status))
		if filter.Name != "" {
			// No other part of a hint counts, since every key's begins in much the same way.
			hint := strings.ReplaceAll(filter.Name, "...", "…")
			c.add("("+r.contains("k.search")+" OR k.hint = ? OR substr(k.hint, length(k.hint) - 3) = ?)", fold(filter.Name), hint, strings.TrimPrefix(hint, "…"))
		}
		page, err = r.keys(paging.Limit, c.where()+` ORDER BY k.seq LIMIT ?`, append(c.args, paging.Limit+1)...)
		return err
	})
	return page, err
}
