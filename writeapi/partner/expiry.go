package partner

import (
	"strconv"
	"strings"
	"time"

	"keyledger/domain"
	"keyledger/internal/web/dialect/partner"
)

// A smaller number than firstSeconds, which is in 2001, is more likely a lifetime than a time.
const (
	firstSeconds      = 1_000_000_000
	firstMilliseconds = 1000 * firstSeconds
)

var errExpiry = domain.InvalidField("expiresAt", "must be a time, such as 2030-01-01T00:00:00Z")

// expiry reads expiresAt in the forms that clients' languages give a time. With no zone it is in UTC.
func expiry(params partner.Params) (*time.Time, error) {
	text := strings.TrimSpace(params.Text("expiresAt"))
	if params.Blank("expiresAt") || text == "0" {
		return nil, nil
	}
	switch number, err := strconv.ParseInt(text, 10, 64); {
	case err == nil && number >= firstMilliseconds:
		return new(time.UnixMilli(number).UTC()), nil
	case err == nil && number >= firstSeconds:
		return new(time.Unix(number, 0).UTC()), nil
	}
	for _, layout := range []string{time.RFC3339, "2006-01-02T15:04:05", "2006-01-02T15:04", time.DateOnly} {
		if at, err := time.Parse(layout, strings.Replace(text, " ", "T", 1)); err == nil {
			return new(at.UTC()), nil
		}
	}
	return nil, errExpiry
}
