package commands_test

import (
	"context"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"keyledger/commands"
	"keyledger/domain"
	"keyledger/domain/account"
	"keyledger/domain/price"
	"keyledger/domain/upstream"
	"keyledger/internal/store/history"
	"keyledger/internal/testrig/faulty"
)

// proxying is a bench whose key calls the proxy.
type proxying struct {
	*bench
	proxy *commands.Proxy
	call  commands.NewCall
}

func newProxying(t *testing.T) *proxying {
	p := &proxying{bench: newBench(t), call: commands.NewCall{Model: "gpt-4o"}}
	provider := upstream.Upstream{ID: "llm", API: upstream.OpenAIAPI, URL: "http://127.0.0.1:1"}
	_, err := p.SetUpstream(t.Context(), "test", provider, new("sk-never-sent"))
	require.NoError(t, err)
	p.proxy = commands.NewProxy(p.Ledger)
	p.call.Route, err = p.proxy.Route(t.Context(), provider.ID)
	require.NoError(t, err)
	p.call.Caller, err = p.proxy.Identify(t.Context(), []string{p.key.Secret.Bearer})
	require.NoError(t, err)
	return p
}

func (p *proxying) admit() *commands.OpenCall {
	call, err := p.proxy.Admit(p.t.Context(), p.call, 0)
	require.NoError(p.t, err)
	return call
}

// records counts the account's usage records by why they were not served.
func (p *proxying) records() map[account.Unserved]int {
	counts := map[account.Unserved]int{}
	stream := history.AccountStream(p.key.ID.Account())
	require.NoError(p.t, new(history.Tip).Replay(p.t.Context(), p.store.Log, stream, func(e *history.Event) error {
		if record, ok := e.Data.(*account.UsageRecorded); ok {
			counts[record.Unserved]++
		}
		return nil
	}))
	return counts
}

// DueAccounts always points to the bench's account.
func (p *proxying) DueAccounts(_ context.Context, after domain.AccountID) ([]domain.AccountID, error) {
	if after != "" {
		return nil, nil
	}
	return []domain.AccountID{p.key.ID.Account()}, nil
}

func TestANodeAdmitsNoCallOfAnAccountThatItCouldNotBook(t *testing.T) {
	p := newProxying(t)
	call, outcome := p.admit(), &account.Outcome{Tokens: price.Tokens{Output: 1000}, Final: true}
	p.Log.Inject(onAppends(func() faulty.Fault { return faulty.Fail }))
	for range 2 {
		_, err := p.proxy.Settle(t.Context(), call, outcome)
		require.Error(t, err)
	}
	p.clock.Advance(24 * time.Hour)
	p.Log.Inject(nil)

	_, err := p.proxy.Admit(t.Context(), p.call, 0)
	require.ErrorIs(t, err, commands.ErrBusy)
	cost, err := p.proxy.Settle(t.Context(), call, outcome)
	require.NoError(t, err)
	require.Equal(t, "0.01", cost.String())
	p.admit()
}

func TestEachLostCallIsBookedOnceByAnyNode(t *testing.T) {
	const calls = 600 // More than one append takes.
	p := newProxying(t)
	byHand := p.admit().ID
	for range calls {
		p.admit()
	}
	_, err := p.record(byHand)
	require.NoError(t, err)
	other := p.store.Node(t, p.clock.Now)
	require.NoError(t, other.SettleDue(t.Context(), p))
	require.Equal(t, map[account.Unserved]int{"": 1}, p.records())

	p.clock.Advance(time.Hour)
	for _, node := range []*faulty.Node{other, p.Node, other} {
		require.NoError(t, node.SettleDue(t.Context(), p))
		require.Equal(t, map[account.Unserved]int{"": 1, account.Lost: calls}, p.records())
	}
}

func TestACallThatWasNeverSentLeavesNoHoldAndNoRecord(t *testing.T) {
	p := newProxying(t)
	fault := faulty.LoseReply
	p.Log.Inject(onAppends(func() faulty.Fault {
		defer func() { fault = faulty.Fail }()
		return fault
	}))
	_, err := p.proxy.Admit(t.Context(), p.call, 0)
	require.Error(t, err)
	require.Error(t, p.proxy.ReleaseUnsent(t.Context()))

	p.Log.Inject(nil)
	require.NoError(t, p.proxy.ReleaseUnsent(t.Context()))
	p.clock.Advance(time.Hour)
	require.NoError(t, p.SettleDue(t.Context(), p))
	require.Empty(t, p.records())
}
