package commands_test

import (
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"keyledger/commands"
	"keyledger/domain"
	"keyledger/internal/testrig"
	"keyledger/internal/testrig/faulty"
)

func (b *bench) partnerKey(on *faulty.Node, name string) (commands.OpenedAccount, error) {
	return on.CreatePartnerKey(b.t.Context(), "test", commands.NewPartnerKey{Name: name})
}

func (b *bench) rename(on *faulty.Node, id domain.KeyID, name string) error {
	_, err := on.ChangeKey(b.t.Context(), "test", id, commands.KeyChange{Name: domain.To(name)})
	return err
}

func TestACrashAfterTheClaimDoesNotBurnTheName(t *testing.T) {
	testrig.Long(t)
	b := newBench(t)
	b.Log.Inject(onAppends(func() faulty.Fault { return faulty.Stall }))
	_, err := b.partnerKey(b.Node, "wanted")
	require.ErrorIs(t, err, faulty.ErrInjected)

	other := b.store.Node(t, b.clock.Now)
	_, err = b.partnerKey(other, "wanted")
	require.NoError(t, err)

	// The first account's append arrives at last, and meets the fence.
	before, err := b.store.Log.ReadAll(t.Context(), 0, 100)
	require.NoError(t, err)
	b.Log.Deliver(t.Context())
	after, err := b.store.Log.ReadAll(t.Context(), 0, 100)
	require.NoError(t, err)
	assert.Equal(t, before.Events, after.Events)
}

func TestASlowClaimantDoesNotBecomeASecondOwner(t *testing.T) {
	b := newBench(t)
	existing, err := b.partnerKey(b.Node, "existing")
	require.NoError(t, err)
	for name, claim := range map[string]func(string) error{
		"opening": func(name string) error {
			_, err := b.partnerKey(b.Node, name)
			return err
		},
		"renaming": func(name string) error { return b.rename(b.Node, existing.KeyID, name) },
	} {
		overtake := sync.OnceFunc(func() {
			b.clock.Advance(2 * time.Second)
			_, err := b.partnerKey(b.store.Node(t, b.clock.Now), name)
			assert.NoError(t, err, name)
		})
		b.Log.Inject(onAppends(func() faulty.Fault {
			overtake()
			return faulty.None
		}))
		require.ErrorIs(t, claim(name), commands.ErrBusy, name)
		require.ErrorIs(t, claim(name), domain.ErrNameTaken, name)
	}
}

func TestAKeyCanTakeBackItsOldNameUnlessAnotherHasIt(t *testing.T) {
	b := newBench(t)
	first, err := b.partnerKey(b.Node, "a")
	require.NoError(t, err)
	for _, name := range []string{"b", "a", "a", "b"} {
		b.clock.Advance(time.Minute)
		require.NoError(t, b.rename(b.Node, first.KeyID, name))
	}
	_, err = b.partnerKey(b.Node, "a")
	require.NoError(t, err)
	assert.ErrorIs(t, b.rename(b.Node, first.KeyID, "a"), domain.ErrNameTaken)
}
