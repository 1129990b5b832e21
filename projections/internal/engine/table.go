package engine

import (
	"cmp"
	"errors"
	"fmt"
	"iter"
	"slices"
	"strings"

	"github.com/jmoiron/sqlx"

	"keyledger/internal/store/sqldb"
)

// table is the shape of a read model's table, as the migrations make it.
type table struct {
	name string
	// columns start with those of the key.
	columns []column
	keySize int
}

type column struct {
	Name, Type string
	KeyPart    int `db:"pk"`
}

// row holds nil, int64, float64, string or blob, the same for both databases.
type (
	row  []any
	blob string
)

// describeTable asks SQLite. A table with no primary key has all its columns for one.
func describeTable(tx *sqldb.Tx, name string) (table, error) {
	t := table{name: name}
	err := tx.Select(&t.columns, `SELECT name, type, pk FROM pragma_table_info(?) ORDER BY pk = 0, pk, cid`, name)
	if t.keySize = slices.IndexFunc(t.columns, func(c column) bool { return c.KeyPart == 0 }); t.keySize <= 0 {
		t.keySize = len(t.columns)
	}
	return t, err
}

// list joins the first n columns, each quoted and followed by a suffix.
func (t table) list(n int, separator string, suffix func(column) string) string {
	names := make([]string, n)
	for i, c := range t.columns[:n] {
		if names[i] = `"` + c.Name + `"`; suffix != nil {
			names[i] += suffix(c)
		}
	}
	return strings.Join(names, separator)
}

func (t table) allColumns() string { return t.list(len(t.columns), ", ", nil) }

func (t table) whereKey() string {
	return " WHERE " + t.list(t.keySize, " AND ", func(column) string { return " = ?" })
}

// intactIn reports whether a database has the table, with all its columns.
func (t table) intactIn(tx *sqldb.Tx) (bool, error) {
	query := `SELECT name FROM pragma_table_info(?)`
	if tx.Postgres() {
		query = `SELECT attname FROM pg_attribute WHERE attrelid = to_regclass(?) AND NOT attisdropped`
	}
	var names []string
	err := tx.Select(&names, query, t.name)
	return !slices.ContainsFunc(t.columns, func(c column) bool { return !slices.Contains(names, c.Name) }), err
}

var errEnough = errors.New("no more rows are wanted")

// rows yields those that a WHERE clause picks, in the order of [compareKeys].
func (t table) rows(tx *sqldb.Tx, where string, args ...any) iter.Seq2[row, error] {
	order := t.list(t.keySize, ", ", func(c column) string {
		if tx.Postgres() && c.Type == "TEXT" {
			return ` COLLATE "C"`
		}
		return ""
	})
	return func(yield func(row, error) bool) {
		into := make([]any, len(t.columns))
		err := tx.Each(func(rows *sqlx.Rows) error {
			values := make(row, len(into))
			for i := range into {
				into[i] = &values[i]
			}
			if err := rows.Scan(into...); err != nil {
				return err
			}
			for i, c := range t.columns {
				values[i] = c.plain(values[i], tx.Postgres())
			}
			if !yield(values, nil) {
				return errEnough
			}
			return nil
		}, "SELECT "+t.allColumns()+" FROM "+t.name+where+" ORDER BY "+order, args...)
		if err != nil && !errors.Is(err, errEnough) {
			yield(nil, fmt.Errorf("read the table %s: %w", t.name, err))
		}
	}
}

func (c column) plain(value any, postgres bool) any {
	switch v := value.(type) {
	case bool:
		if v {
			return int64(1)
		}
		return int64(0)
	case []byte:
		if !postgres || c.Type == "BLOB" {
			return blob(v)
		}
		// It is money, and PostgreSQL keeps the zeros that a sum ends in.
		if text := string(v); strings.Contains(text, ".") {
			return strings.TrimSuffix(strings.TrimRight(text, "0"), ".")
		}
		return string(v)
	}
	return value
}

// args returns the row as a statement's parameters.
func (r row) args() []any {
	args := slices.Clone(r)
	for i, value := range args {
		if bytes, ok := value.(blob); ok {
			args[i] = []byte(bytes)
		}
	}
	return args
}

// compareKeys orders rows as SQL does. A value of the wrong type comes first, as a row too many.
func (t table) compareKeys(have, want row) int {
	for i := range t.keySize {
		if have[i] != want[i] {
			return cmp.Or(compareAs[int64](have[i], want[i]), compareAs[string](have[i], want[i]), compareAs[blob](have[i], want[i]), -1)
		}
	}
	return 0
}

func compareAs[T cmp.Ordered](a, b any) int {
	x, aIs := a.(T)
	y, bIs := b.(T)
	if !aIs || !bIs {
		return 0
	}
	return cmp.Compare(x, y)
}

// diff walks the table in two databases and calls differs for each row that is not the same in both,
// with nil for the side that lacks it. It returns how many rows there should be.
func (t table) diff(live, replica *sqldb.Tx, differs func(have, want row)) (count int64, err error) {
	next, stop := iter.Pull2(t.rows(live, ""))
	defer stop()
	have, liveErr, _ := next()
	for want, err := range t.rows(replica, "") {
		for ; err == nil && have != nil && t.compareKeys(have, want) < 0; have, liveErr, _ = next() {
			differs(have, nil)
		}
		if err := cmp.Or(err, liveErr); err != nil {
			return count, err
		}
		if count++; have == nil || t.compareKeys(have, want) > 0 {
			differs(nil, want)
			continue
		}
		if !slices.Equal(have, want) {
			differs(have, want)
		}
		have, liveErr, _ = next()
	}
	for ; have != nil; have, liveErr, _ = next() {
		differs(have, nil)
	}
	return count, liveErr
}
