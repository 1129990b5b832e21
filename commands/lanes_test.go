package commands_test

import (
	"fmt"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"keyledger/commands"
	"keyledger/domain/account"
	"keyledger/internal/auth/signature"
	"keyledger/internal/testrig/faulty"
)

// metric returns the value of a gauge or a counter.
func (b *bench) metric(name string) float64 {
	families, err := b.Metrics.Gather()
	require.NoError(b.t, err)
	for _, family := range families {
		if family.GetName() == name {
			return family.GetMetric()[0].GetGauge().GetValue() + family.GetMetric()[0].GetCounter().GetValue()
		}
	}
	return 0
}

func (b *bench) subKey() commands.IssuedKey {
	account, err := b.OpenAccount(b.t.Context(), "test", commands.NewAccount{Name: "Reseller", Kind: account.Distributor})
	require.NoError(b.t, err)
	key, err := b.IssueKey(b.t.Context(), "test", account.ID, commands.NewKey{Name: "Customer"})
	require.NoError(b.t, err)
	return key
}

func (b *bench) signed(secret commands.Secret, nonce any) commands.Request {
	proof, err := signature.FromQuery(signature.SignQuery(secret.AccessKey, secret.SecretKey, fmt.Sprint(nonce), b.clock.Now()))
	require.NoError(b.t, err)
	return commands.Request{Proof: proof}
}

func (b *bench) code(request commands.Request) account.Code {
	verdict, err := b.Verify(b.t.Context(), "test", request)
	if err != nil {
		return account.Code(err.Error())
	}
	return verdict.Code
}

// besideAFlood holds up an account's append, sends more bad requests than a lane holds, and then a good one.
func (b *bench) besideAFlood(good, bad func(nonce any) commands.Request) {
	require.Equal(b.t, account.CodeValid, b.code(good("first")))
	require.NotEqual(b.t, account.CodeValid, b.code(bad("first")))
	reached, release := make(chan struct{}), make(chan struct{})
	hold := sync.OnceFunc(func() {
		close(reached)
		<-release
	})
	b.Log.Inject(onAppends(func() faulty.Fault {
		hold()
		return faulty.None
	}))
	var callers, started sync.WaitGroup
	callers.Go(func() { b.code(good("held up")) })
	<-reached
	for i := range 1500 {
		request := bad(i)
		started.Add(1)
		callers.Go(func() {
			started.Done()
			assert.NotEqual(b.t, account.CodeValid, b.code(request))
		})
	}
	started.Wait()
	depth, answer := b.metric("keyledger_queue_depth"), make(chan account.Code, 1)
	callers.Go(func() { answer <- b.code(good("beside the flood")) })
	for len(answer) == 0 && b.metric("keyledger_queue_depth") == depth {
	}
	close(release)
	callers.Wait()
	assert.Equal(b.t, account.CodeValid, <-answer)
}

func TestWrongSignaturesDoNotCrowdOutTheKeysHolder(t *testing.T) {
	b := newBench(t)
	key := b.subKey()
	b.besideAFlood(func(nonce any) commands.Request { return b.signed(key.Secret, nonce) },
		func(nonce any) commands.Request {
			return b.signed(commands.Secret{AccessKey: key.Secret.AccessKey, SecretKey: "a guess"}, nonce)
		})
}

func TestASecretThatWasRotatedOutDoesNotCrowdOutTheNewOne(t *testing.T) {
	b := newBench(t)
	pair := b.subKey()
	require.Equal(t, account.CodeValid, b.code(b.signed(pair.Secret, "before")))
	rotated, err := b.RotateKey(t.Context(), "test", pair.ID, 0)
	require.NoError(t, err)
	b.besideAFlood(func(nonce any) commands.Request { return b.signed(rotated.Secret, nonce) },
		func(nonce any) commands.Request { return b.signed(pair.Secret, nonce) })

	rotated, err = b.RotateKey(t.Context(), "test", b.key.ID, 0)
	require.NoError(t, err)
	b.besideAFlood(func(any) commands.Request { return commands.Request{Bearer: rotated.Secret.Bearer} },
		func(any) commands.Request { return commands.Request{Bearer: b.key.Secret.Bearer} })
}
