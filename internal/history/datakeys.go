package history

import (
	"strings"

	"keyledger/domain"
)

// DataKeyOwner returns the account whose data key a stream holds, if it holds one.
func DataKeyOwner(stream string) (domain.AccountID, bool) {
	id, ok := strings.CutPrefix(stream, dataKeyPrefix)
	return domain.AccountID(id), ok
}
