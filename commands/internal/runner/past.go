package runner

import (
	"fmt"
	"strconv"

	"keyledger/domain"
	"keyledger/domain/account"
	"keyledger/internal/store/history"
)

// An account's state has only what is live. The events that made its keys, their credentials and a
// partner's key names are filed in the index of idempotency keys, under scopes that no command uses.
const (
	keyScope     = "issued-key:"
	lookupScope  = "lookup:"
	keyNameScope = "key-name:"
)

func keyNameFact(number int64) string { return keyNameScope + strconv.FormatInt(number, 10) }

// evolve folds an event into an account, and files it under each fact that will outlast the state.
func evolve(state *account.Account, event account.Event, at domain.Moment, file func(fact string)) {
	// A pair keeps its access key through a rotation, and a fact stays with the first event that has it.
	names, known := state.KeyNameCount, false
	if rotated, ok := event.(*account.KeyRotated); ok {
		_, known = state.Lookups.Get(rotated.Credential.Lookup())
	}
	account.Evolve(state, event, at)
	if state.KeyNameCount > names {
		file(keyNameFact(state.KeyNameCount))
	}
	switch e := event.(type) {
	case *account.KeyIssued:
		file(keyScope + string(e.KeyID))
		file(lookupScope + e.Credential.Lookup())
	case *account.KeyRotated:
		if !known {
			file(lookupScope + e.Credential.Lookup())
		}
	}
}

// past calls visit for the events filed under these facts, and perhaps for others. Those of this batch
// are left out: nobody can have learnt of them yet.
func (t *Turn) past(facts []string, visit func(domain.Event)) error {
	if t.failure == nil {
		t.failure = t.owner.readFiled(t.ctx, facts, func(event *history.Event) { visit(event.Data) })
	}
	return t.failure
}

// HasIssued reports whether the account has, or ever had, this key. If the history cannot be read, the
// job fails with the cause, whatever it returns.
func (t *Turn) HasIssued(id domain.KeyID) bool {
	if _, live := t.Account.LiveKey(id); live {
		return true
	}
	t.LookUpKeys([]domain.KeyID{id})
	return t.issued[id]
}

// LookUpKeys spares a job on many keys a look at the history for each that is not live.
func (t *Turn) LookUpKeys(ids []domain.KeyID) {
	var facts []string
	for _, id := range ids {
		_, live := t.Account.LiveKey(id)
		if _, asked := t.issued[id]; live || asked || t.Account.DeletedKeys == 0 || !id.Valid() {
			continue
		}
		if t.issued == nil {
			t.issued = map[domain.KeyID]bool{}
		}
		t.issued[id], facts = false, append(facts, keyScope+string(id))
	}
	_ = t.past(facts, func(event domain.Event) {
		if issued, ok := event.(*account.KeyIssued); ok {
			t.issued[issued.KeyID] = true
		}
	})
}

// KeyOf returns the key that has, or ever had, the credential with this lookup, or "".
func (t *Turn) KeyOf(lookup string) (domain.KeyID, error) {
	id, live := t.Account.Lookups.Get(lookup)
	if live {
		return id, nil
	}
	err := t.past([]string{lookupScope + lookup}, func(event domain.Event) {
		if e, ok := event.(*account.KeyIssued); ok && e.Credential.Lookup() == lookup {
			id = e.KeyID
		} else if e, ok := event.(*account.KeyRotated); ok && e.Credential.Lookup() == lookup {
			id = e.KeyID
		}
	})
	return id, err
}

// PastKeyNames returns the names that a partner's key had before its latest, oldest first.
func (t *Turn) PastKeyNames() (names []domain.Sealed, err error) {
	var facts []string
	for number := int64(1); number < t.Account.KeyNameCount; number++ {
		if _, inBatch := t.facts[keyNameFact(number)]; inBatch {
			return nil, fmt.Errorf("%w: the key is being renamed", ErrBusy)
		}
		facts = append(facts, keyNameFact(number))
	}
	err = t.past(facts, func(event domain.Event) {
		switch e := event.(type) {
		case *account.KeyIssued:
			names = append(names, e.Name)
		case *account.KeyChanged:
			names = append(names, e.Name)
		}
	})
	return names, err
}
