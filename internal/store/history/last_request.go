package history

import (
	"context"
	"slices"

	"keyledger/domain"
	"keyledger/domain/account"
	"keyledger/internal/store/eventlog"
)

// latestEvents bounds the search for a key's last request.
const latestEvents = 100

// LastRequestCostCredit reports whether a key's last admitted request did, which is the best sign of what
// its next will cost. It is false if that request is not among the account's latest events.
func LastRequestCostCredit(ctx context.Context, log eventlog.Log, key domain.KeyID) (bool, error) {
	stream := AccountStream(key.Account())
	last, found, err := log.Last(ctx, stream)
	if err != nil || !found {
		return false, err
	}
	latest, err := log.Read(ctx, stream, max(last.Revision+1-latestEvents, 0), latestEvents)
	if err != nil {
		return false, err
	}
	for _, stored := range slices.Backward(latest) {
		event, err := Decode(&stored)
		if err != nil {
			return false, err
		}
		if request, ok := event.Data.(*account.RequestAdmitted); ok && request.KeyID == key {
			return request.Credits > 0, nil
		}
	}
	return false, nil
}
