package native

import (
	"net/http"
	"strconv"

	"keyledger/domain/account"
)

// tellHeadroom uses the three separate RateLimit fields of the IETF draft's versions up to 06. The later,
// single field has had two grammars, and a client that finds it reads it in place of these.
func tellHeadroom(header http.Header, room *account.Headroom) {
	if room == nil {
		return
	}
	count := func(name string, value *int64) {
		if value != nil {
			header.Set(name, strconv.FormatInt(*value, 10))
		}
	}
	if requests := room.Requests; requests != nil {
		count("RateLimit-Limit", &requests.Limit)
		count("RateLimit-Remaining", &requests.Remaining)
		count("RateLimit-Reset", new(requests.ResetSeconds()))
	}
	count("Keyledger-Remaining-Quota", room.Quota)
	count("Keyledger-Remaining-Credit", room.Credit)
	if room.Cost != nil {
		header.Set("Keyledger-Remaining-Cost", room.Cost.String())
	}
}
