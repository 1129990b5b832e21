package audit

import (
	"keyledger/domain"
	"keyledger/internal/store/history"
)

func (b *books) hasIssued(id domain.KeyID) bool {
	_, live := b.account.LiveKey(id)
	return live || b.deleted[id]
}

// checkBlock enforces only the blocks whose event says blocked. In the first release, which did not write
// that, a distributor could enable any of its sub keys.
func checkBlock(e *history.Event, key *domain.Key) error {
	byDistributor := e.Actor == domain.ByDistributor
	switch data := e.Data.(type) {
	case *domain.KeyDisabled:
		return unless(!data.Blocked || (key.Kind == domain.SubKey && !byDistributor), "it is a block, and not an operator's of a sub key")
	case *domain.KeyEnabled, *domain.KeyApproved, *domain.KeyReturnedToPending:
		return unless(!key.Blocked || !byDistributor, "the distributor lifts the operator's block")
	}
	return nil
}

// changedKey returns the existing key that an event changes.
func changedKey(event domain.Event) (domain.KeyID, bool) {
	switch data := event.(type) {
	case *domain.KeyChanged:
		return data.KeyID, true
	case *domain.KeyApproved:
		return data.KeyID, true
	case *domain.KeyDisabled:
		return data.KeyID, true
	case *domain.KeyEnabled:
		return data.KeyID, true
	case *domain.KeyReturnedToPending:
		return data.KeyID, true
	case *domain.KeyRotated:
		return data.KeyID, true
	case *domain.KeyDeleted:
		return data.KeyID, true
	}
	return "", false
}
