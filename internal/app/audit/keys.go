package audit

import (
	"keyledger/domain"
	"keyledger/domain/account"
	"keyledger/internal/store/history"
)

func (b *books) hasIssued(id domain.KeyID) bool {
	_, live := b.account.LiveKey(id)
	return live || b.deleted[id]
}

// checkBlock enforces only the blocks whose event says blocked. In the first release, which did not write
// that, a distributor could enable any of its sub keys.
func checkBlock(e *history.Event, key *account.Key) error {
	byDistributor := e.Actor == account.ByDistributor
	switch data := e.Data.(type) {
	case *account.KeyDisabled:
		return unless(!data.Blocked || (key.Kind == account.SubKey && !byDistributor), "it is a block, and not an operator's of a sub key")
	case *account.KeyEnabled, *account.KeyApproved, *account.KeyReturnedToPending:
		return unless(!key.Blocked || !byDistributor, "the distributor lifts the operator's block")
	}
	return nil
}

// changedKey returns the existing key that an event changes.
func changedKey(event domain.Event) (domain.KeyID, bool) {
	switch data := event.(type) {
	case *account.KeyChanged:
		return data.KeyID, true
	case *account.KeyApproved:
		return data.KeyID, true
	case *account.KeyDisabled:
		return data.KeyID, true
	case *account.KeyEnabled:
		return data.KeyID, true
	case *account.KeyReturnedToPending:
		return data.KeyID, true
	case *account.KeyRotated:
		return data.KeyID, true
	case *account.KeyDeleted:
		return data.KeyID, true
	}
	return "", false
}
