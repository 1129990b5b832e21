// Package layouts says what the rows of known exports mean, in a file for each. How a file is encoded, and
// how its numbers and dates are spelled, is left to whoever supplies the [Row].
package layouts

import (
	"time"

	"github.com/go-json-experiment/json/jsontext"

	"keyledger/domain"
	"keyledger/domain/price"
)

// All are the known layouts, in the order in which they are tried.
var All = []*Layout{
	openAIUsage, openAICost, anthropicUsage, anthropicCost, openRouter, openRouterDaily, liteLLMLogs, liteLLMDaily, claudeCode, ccusage, Keyledger,
}

// Layout is one kind of export.
type Layout struct {
	// Name is the value of --layout. It begins each record's id, so it never changes.
	Name  string
	Title string
	// Signs are the headers that a file must have, and Unless those that show it to be something else.
	Signs, Unless []string
	// Bare are the headers of an export with no usage in its period, where those are not the Signs.
	Bare []string
	// Columns are all those that the layout knows.
	Columns []Column
	// LocalDays is whether dates are in the zone of whoever made the file, rather than in UTC.
	LocalDays bool
	// Advice is what to tell whoever imports such a file.
	Advice string
	Read   func(Row) []Entry
}

// Column is a header, and how its cells are read.
type Column struct {
	Header string
	Kind   Kind
	Use    string
}

// Kind is what a column holds.
type Kind uint8

// The kinds of column.
const (
	Text Kind = iota
	Count
	Dollars
	Time
)

// Row gives a row's cells by header. An absent or empty cell is the zero value, and so is one that
// cannot be read, which fails the row.
type Row interface {
	Has(header string) bool
	Text(header string) string
	Count(header string) int64
	Dollars(header string) *domain.Money
	Time(header string) time.Time
	Flag(header string) bool
	// Rows returns the objects in a cell that holds a JSON array.
	Rows(header string) []Row
	// List is the name of the JSON array that the row is in, if it is in one.
	List() string
	// Fail refuses the row. The message is the cell's header, its value and then the problem.
	Fail(header, problem string)
}

// Entry is what a row, or a part of one, says.
type Entry struct {
	// PassedOver is why there is no usage here, if there is none. It completes "passed over rows …".
	PassedOver string
	// Doubt is why the bill may be wrong. It completes "3 of the records …".
	Doubt string

	// ID is the export's own name for one call. A sum has Group instead: what tells it from the other sums of
	// its export, and stays the same when its figures grow. Both go into ids, so their spelling never changes.
	ID    string
	Group []string

	Model                   string
	At                      time.Time
	Tier                    price.ServiceTier
	Requests, ContextTokens int64
	Cost, ListCost          *domain.Money
	// Tokens are used unless there is a Usage object, in a provider's Format.
	Tokens price.Tokens
	Format string
	Usage  jsontext.Value
}
