package native

import (
	"encoding/csv"
	"io"
	"net/http"
	"net/url"
	"regexp"
	"strconv"
	"strings"
	"unicode"

	"keyledger/domain"
	"keyledger/internal/web/dialect/native"
	"keyledger/projections"
)

// pager reads one page of a list.
type pager[T any] = func(projections.Paging) (projections.Page[T], error)

// sheet is a list as a CSV file.
type sheet[T any] struct {
	file string
	// marked starts the file with a byte-order mark, without which Excel misreads names in UTF-8.
	marked  bool
	columns []column[T]
}

type column[T any] struct {
	name string
	cell func(T) string
}

func wantsCSV(query url.Values) (bool, error) {
	format, err := native.OneOf(query, "format", "json", "csv")
	if format == "csv" && (query.Get("after") != "" || query.Get("limit") != "") {
		err = domain.InvalidField("format", "csv gives every row, and takes no after or limit")
	}
	return format == "csv", err
}

// write sends every row, since a spreadsheet cannot ask for the next page. It holds one page at a time,
// and no transaction while it waits for the caller.
func (s sheet[T]) write(w http.ResponseWriter, read pager[T]) error {
	page, err := read(projections.Paging{Limit: domain.MaxBatch})
	if err != nil {
		return err
	}
	w.Header().Set("Content-Type", "text/csv; charset=utf-8")
	w.Header().Set("Content-Disposition", `attachment; filename="`+s.file+`.csv"`)
	w.Header().Set("X-Content-Type-Options", "nosniff")
	if s.marked {
		_, _ = io.WriteString(w, "\ufeff")
	}
	out, cells := csv.NewWriter(w), make([]string, len(s.columns))
	out.UseCRLF = true
	for i, c := range s.columns {
		cells[i] = c.name
	}
	_ = out.Write(cells)
	for {
		for _, row := range page.Items {
			for i, c := range s.columns {
				cells[i] = c.cell(row)
			}
			_ = out.Write(cells)
		}
		out.Flush()
		if page.Next == "" || out.Error() != nil {
			return nil
		}
		if page, err = read(projections.Paging{After: page.Next, Limit: domain.MaxBatch}); err != nil {
			return err
		}
	}
}

func asCount(n int64) string { return strconv.FormatInt(n, 10) }

func asMoney(amount *domain.Money) string {
	if amount == nil {
		return ""
	}
	return amount.String()
}

var (
	numberOrDate = regexp.MustCompile(`^[ .$(]*\d[\d .,/:%)-]*([eE][+-]?\d+)?$`)
	shownAsItIs  = regexp.MustCompile(`^(0|[1-9]\d{0,10})$`)
)

// asName is [asText], and also keeps a spreadsheet from turning 007 into 7, or 1-2 into a date.
func asName(cell string) string {
	if numberOrDate.MatchString(cell) && !shownAsItIs.MatchString(cell) {
		return "'" + cell
	}
	return asText(cell)
}

// asText stops a spreadsheet from running a cell as a formula, also one that splits cells at semicolons.
func asText(cell string) string {
	parts := strings.Split(cell, ";")
	for i, part := range parts {
		if strings.IndexAny(strings.TrimLeftFunc(part, mayBeTrimmed), "=+-@＝＋－＠") == 0 {
			parts[i] = "'" + part
		}
	}
	return strings.Join(parts, ";")
}

func mayBeTrimmed(r rune) bool { return r == '"' || unicode.IsSpace(r) || unicode.Is(unicode.Cf, r) }
