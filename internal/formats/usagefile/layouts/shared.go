package layouts

import (
	"strings"
	"time"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"keyledger/domain"
	"keyledger/domain/price"
)

// Quiet is why a row with nothing in it is passed over.
const Quiet = "with no usage"

const (
	grouping   = "tells the row from others of its day"
	unpriced   = "have tokens but no cost, and are priced from the ledger's own list"
	usageOrFee = "a provider's usage export and its cost export cover the same calls; import only one of them"
)

func passOver(why string) []Entry { return []Entry{{PassedOver: why}} }

// group names a sum by its time, as the file has it, and by its other parts. Empty parts at the end are
// dropped, so that one can be added without changing the ids of files that lack it.
func group(at time.Time, parts ...string) []string {
	for len(parts) > 0 && parts[len(parts)-1] == "" {
		parts = parts[:len(parts)-1]
	}
	return append([]string{at.Format(time.DateTime)}, parts...)
}

func texts(r Row, headers ...string) []string {
	cells := make([]string, len(headers))
	for i, header := range headers {
		cells[i] = r.Text(header)
	}
	return cells
}

func sign(amount *domain.Money) int {
	if amount == nil {
		return 0
	}
	return amount.Sign()
}

// charge passes over a row of a cost export that charges nothing.
func charge(amount *domain.Money, entry func() Entry) []Entry {
	switch sign(amount) {
	case 0:
		return passOver(Quiet)
	case -1:
		return passOver("with a refund or a credit, which is not taken off the bill")
	}
	e := entry()
	e.ListCost = amount
	return []Entry{e}
}

// splitPrompt takes the cached tokens out of a prompt's count. A prompt that is smaller never had them.
func splitPrompt(prompt, output, written, read int64) price.Tokens {
	if written+read <= prompt {
		prompt -= written + read
	}
	return price.Tokens{Input: prompt, Output: output, CacheWrite: written, CacheRead: read}
}

// tier reads a tier's name, and leaves the usual one empty.
func tier(name string) price.ServiceTier {
	switch name = strings.ToLower(name); name {
	case "default", "auto", "standard", "message", "messages":
		return price.TierStandard
	}
	return price.ServiceTier(name)
}

// mark spells a flag as a part of a [group], where false must be empty.
func mark(set bool) string {
	if set {
		return "true"
	}
	return ""
}

func encode[T any](object T) jsontext.Value {
	text, _ := json.Marshal(object, jsontext.AllowInvalidUTF8(true)) // Numbers and text always encode.
	return text
}
