package sqldb

import (
	"database/sql/driver"
	"encoding/hex"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/go-json-experiment/json/jsontext"
)

// postgresRows keeps one statement far inside its time limit.
const postgresRows = 2000

// Bulk describes an insert of many rows.
type Bulk struct {
	// Into is the table with its columns: "keys (id, name)".
	Into string
	// OnConflict, if set, is the whole ON CONFLICT clause. No two rows of one insert may then share a key.
	OnConflict string
}

// Insert writes rows whose values are laid end to end.
func (tx *Tx) Insert(bulk Bulk, values []any) error {
	table, list, _ := strings.Cut(strings.TrimSuffix(bulk.Into, ")"), " (")
	columns := strings.Split(list, ", ")
	if tx.Postgres() {
		return tx.withRecords("INSERT INTO "+bulk.Into+" SELECT "+list+" FROM "+records(table)+" "+bulk.OnConflict, columns, values)
	}
	// OR FAIL spares SQLite a journal for undoing half a statement. An error ends the whole transaction anyway.
	return tx.ExecEach("INSERT OR FAIL INTO "+bulk.Into+" VALUES (?"+strings.Repeat(",?", len(columns)-1)+") "+bulk.OnConflict, len(columns), values)
}

// Change describes an update or a deletion of many rows, each found by its key.
type Change struct {
	Table string
	// Set lists the columns that get new values, as "name, status". With none, the rows are deleted.
	Set string
	// Where lists the columns of the key.
	Where string
	// Only, if set, is a further condition, with the table's name before each column.
	Only string
}

// Apply changes rows whose values, first those of Set and then those of Where, are laid end to end. Of
// several with one key, the last counts.
func (tx *Tx) Apply(change Change, values []any) error {
	set, where := strings.Fields(strings.ReplaceAll(change.Set, ",", "")), strings.Split(change.Where, ", ")
	values = lastOfEachKey(values, len(set), len(where))
	match := func(columns []string, before, separator string) string {
		pairs := make([]string, len(columns))
		for i, column := range columns {
			if pairs[i] = column + " = ?"; tx.Postgres() {
				pairs[i] = before + column + " = given." + column
			}
		}
		return strings.Join(pairs, separator)
	}
	query, join := "DELETE FROM "+change.Table, " USING "
	if len(set) > 0 {
		query, join = "UPDATE "+change.Table+" SET "+match(set, "", ", "), " FROM "
	}
	found := " WHERE " + match(where, change.Table+".", " AND ")
	if change.Only != "" {
		found += " AND " + change.Only
	}
	if tx.Postgres() {
		return tx.withRecords(query+join+records(change.Table)+" given"+found, slices.Concat(set, where), values)
	}
	return tx.ExecEach(query+found, len(set)+len(where), values)
}

func lastOfEachKey(values []any, setSize, keySize int) (kept []any) {
	places := map[[4]any]int{}
	for row := range slices.Chunk(values, setSize+keySize) {
		var key [4]any
		copy(key[:], row[setSize:])
		if place, seen := places[key]; seen {
			copy(kept[place:], row)
		} else {
			places[key], kept = len(kept), append(kept, row...)
		}
	}
	return kept
}

// records is SQL for rows that come as one parameter and take a table's types. Unlike a list of VALUES,
// it is the same short statement for any number of them.
func records(table string) string { return "json_populate_recordset(NULL::" + table + ", ?::json)" }

func (tx *Tx) withRecords(query string, columns []string, values []any) error {
	for part := range slices.Chunk(values, postgresRows*len(columns)) {
		text := make([]byte, 0, 32*len(part))
		for i, value := range part {
			switch {
			case i == 0:
				text = append(text, `[{"`...)
			case i%len(columns) == 0:
				text = append(text, `},{"`...)
			default:
				text = append(text, `,"`...)
			}
			column := strings.Trim(columns[i%len(columns)], `"`)
			var err error
			if text, err = appendJSON(append(append(text, column...), `":`...), value); err != nil {
				return fmt.Errorf("write the column %s: %w", column, err)
			}
		}
		if err := tx.Exec(query, string(append(text, "}]"...))); err != nil {
			return err
		}
	}
	return nil
}

func appendJSON(text []byte, value any) ([]byte, error) {
	plain, err := driver.DefaultParameterConverter.ConvertValue(value)
	switch plain := plain.(type) {
	case nil:
		return append(text, "null"...), err
	case string:
		return jsontext.AppendQuote(text, plain)
	case int64:
		return strconv.AppendInt(text, plain, 10), nil
	case bool:
		return strconv.AppendBool(text, plain), nil
	case []byte:
		return append(hex.AppendEncode(append(text, `"\\x`...), plain), '"'), nil
	}
	return nil, fmt.Errorf("a %T cannot be written in bulk", value)
}
