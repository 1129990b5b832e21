package projections

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/stretchr/testify/require"

	"keyledger/commands"
	"keyledger/domain"
	"keyledger/domain/account"
	"keyledger/domain/price"
	"keyledger/domain/settings"
	"keyledger/domain/upstream"
	"keyledger/internal/auth/signature"
	"keyledger/internal/store/eventlog"
	"keyledger/internal/store/history"
)

func (l *ledger) crowd(n int, call func(i int) error) func() {
	return func() { many(l, n, func(i int) (struct{}, error) { return struct{}{}, call(i) }) }
}

// onEach makes n subjects and takes each through some steps. The last step is the flood.
func onEach[T any](subjects func(l *ledger, n int) []T, steps ...func(*ledger, T) error) flood {
	return func(l *ledger, n int) (last func()) {
		all := subjects(l, n)
		for _, step := range steps {
			if last != nil {
				last()
			}
			last = l.crowd(n, func(i int) error { return step(l, all[i]) })
		}
		return last
	}
}

func (l *ledger) accounts(n int) []domain.AccountID {
	return many(l, n, func(int) (domain.AccountID, error) { return l.account(account.Standard).ID, nil })
}

func onAccounts(steps ...func(*ledger, domain.AccountID) error) flood {
	return onEach((*ledger).accounts, steps...)
}

func repeated(call func(*ledger, domain.AccountID) error) flood {
	return onEach(func(l *ledger, n int) []domain.AccountID { return slices.Repeat(l.accounts(1), n) }, call)
}

func switchAccount(enabled bool) func(*ledger, domain.AccountID) error {
	return func(l *ledger, id domain.AccountID) error {
		return errOf(l.SwitchAccount(l.ctx, operator, id, enabled))
	}
}

func adjustCredit(amount int64) func(*ledger, domain.AccountID) error {
	return func(l *ledger, id domain.AccountID) error {
		return errOf(l.AdjustCredit(l.ctx, operator, id, commands.CreditChange{Amount: amount}))
	}
}

func adjustFunds(amount string) func(*ledger, domain.AccountID) error {
	return func(l *ledger, id domain.AccountID) error {
		return errOf(l.AdjustFunds(l.ctx, operator, id, commands.FundsChange{Amount: must(domain.ParseMoney(amount))}))
	}
}

func (l *ledger) key() domain.KeyID { return l.keys(l.accounts(1)[0], 1)[0].ID }

func onKeys(steps ...func(*ledger, domain.KeyID) error) flood {
	return onEach(func(l *ledger, n int) (ids []domain.KeyID) {
		for _, key := range l.keys(l.account(account.Distributor).ID, n) {
			ids = append(ids, key.ID)
		}
		return ids
	}, steps...)
}

func inOrder(requests []func()) func() {
	return func() {
		for _, send := range requests {
			send()
		}
	}
}

// switching has a distributor with some sub keys send each action, for all of them, in the largest batches.
func (l *ledger) switching(keys int, actions ...string) func() {
	distributor := l.account(account.Distributor)
	var accessKeys []string
	for _, key := range l.keys(distributor.ID, keys) {
		accessKeys = append(accessKeys, key.AccessKey)
	}
	var requests []func()
	for _, action := range actions {
		for part := range slices.Chunk(accessKeys, domain.MaxBatch) {
			signed := signature.SignQuery(distributor.Secret.AccessKey, distributor.Secret.SecretKey, fmt.Sprint(len(requests)), l.clock.Now())
			requests = append(requests, l.posting("/api/upgrade/v2/distributor/sub-keys/batch-"+action+"?"+signed.Encode(), map[string]any{"access_keys": part}))
		}
	}
	return inOrder(requests)
}

func switchKey(enabled bool) func(*ledger, domain.KeyID) error {
	return func(l *ledger, id domain.KeyID) error { return errOf(l.SwitchKey(l.ctx, operator, id, enabled)) }
}

func (l *ledger) applicants(n int) []commands.OpenedAccount {
	return many(l, n, func(int) (commands.OpenedAccount, error) {
		return l.RequestKey(l.ctx, operator, account.Application{Name: "Example", Email: "someone@example.com"})
	})
}

func onApplicants(statuses ...account.Status) flood {
	var steps []func(*ledger, commands.OpenedAccount) error
	for _, status := range statuses {
		steps = append(steps, func(l *ledger, a commands.OpenedAccount) error {
			return l.ApproveKey(l.ctx, operator, a.Secret.AccessKey, 0, status)
		})
	}
	return onEach((*ledger).applicants, steps...)
}

func setLevel(l *ledger, master domain.KeyID, name string) error {
	return l.SetLevel(l.ctx, operator, master, name, account.Level{RatePerMinute: new(int64(60))})
}

// onLevels gives each distributor 50 levels, since it may not have many more.
func onLevels(steps ...func(l *ledger, master domain.KeyID, name string) error) flood {
	type level struct {
		master domain.KeyID
		name   string
	}
	var each []func(*ledger, level) error
	for _, step := range steps {
		each = append(each, func(l *ledger, level level) error { return step(l, level.master, level.name) })
	}
	return onEach(func(l *ledger, n int) (levels []level) {
		for len(levels) < n {
			master := l.account(account.Distributor).KeyID
			for i := range 50 {
				levels = append(levels, level{master, fmt.Sprint("level-", i)})
			}
		}
		return levels
	}, each...)
}

func (l *ledger) holds(key domain.KeyID, n int) []domain.HoldID {
	return many(l, n, func(int) (domain.HoldID, error) { return l.hold(key, "0.01", 600) })
}

func usageIDs(n int) (ids []string) {
	for i := range n {
		ids = append(ids, fmt.Sprint("call-", i))
	}
	return ids
}

// inUse returns a key that has had one record, so that a flood of them meets a running ledger.
func (l *ledger) inUse(funds string) domain.KeyID {
	key := l.key()
	if funds != "" {
		require.NoError(l, adjustFunds(funds)(l, key.Account()))
	}
	l.use("first", key)
	return key
}

func (l *ledger) recording(key domain.KeyID, model string, n int) func() {
	var requests []func()
	for ids := range slices.Chunk(usageIDs(n), domain.MaxBatch) {
		records := make([]any, len(ids))
		for i, id := range ids {
			records[i] = map[string]any{"id": id, "keyId": key, "model": model, "usage": map[string]int{"inputTokens": 1000, "outputTokens": 100}}
		}
		requests = append(requests, l.posting("/v1/usage", map[string]any{"records": records}))
	}
	return inOrder(requests)
}

// unpriced points to the records that record made, as the read models would.
type unpriced struct {
	account domain.AccountID
	records int
}

func (u unpriced) EachUnpriced(_ context.Context, _ func(string) bool, visit func(domain.AccountID, []string) error) error {
	return visit(u.account, usageIDs(u.records))
}

const merchantKey = "the merchant's key"

func (l *ledger) merchant() domain.KeyID {
	must(l.TopUpMerchant(l.ctx, operator, commands.TopUp{Key: merchantKey, Amount: 1 << 40}))
	return must(l.Verify(l.ctx, operator, commands.Request{Bearer: merchantKey})).KeyID
}

func (l *ledger) orders(n int) []account.OrderNumber {
	desk := commands.NewOrderDesk(l.Ledger)
	return many(l, n, func(int) (account.OrderNumber, error) {
		return desk.PlaceOrder(l.ctx, operator, commands.NewOrder{Key: merchantKey, OrderInput: account.OrderInput{Link: "https://example.com/video/123456", Quantity: 100}})
	})
}

func onOrders(status account.OrderStatus) flood {
	return onEach(func(l *ledger, n int) []account.OrderNumber {
		l.merchant()
		return l.orders(n)
	}, func(l *ledger, number account.OrderNumber) error {
		return errOf(l.ReportProgress(l.ctx, operator, number, commands.Progress{Status: status}))
	})
}

// copied floods a catalog stream with what a command appends the second time that it runs.
func copied(call func(l *ledger, i int) error) flood {
	return func(l *ledger, n int) func() {
		require.NoError(l, call(l, 0))
		before := must(l.config.Log.Head(l.ctx))
		require.NoError(l, call(l, 1))
		var events []domain.Event
		appended := must(history.DecodeAll(must(l.config.Log.ReadAll(l.ctx, before, 100)).Events))
		for _, event := range appended {
			events = append(events, event.Data)
		}
		return direct(appended[0].Stream, events...)(l, n)
	}
}

func (l *ledger) importPrice(model string, units int) error {
	rate := must(domain.ParseMoney(fmt.Sprint(units+1, "e-9")))
	return l.ImportPrices(l.ctx, operator, map[string]price.Entry{model: {Price: price.Price{{Rates: price.Rates{Input: &rate, Output: &rate}}}}})
}

var (
	importPrices = copied(func(l *ledger, i int) error { return l.importPrice("changing", i) })
	issueTokens  = copied(func(l *ledger, _ int) error {
		token, _, err := l.IssueToken(l.ctx, operator, "reader", domain.Auditor)
		return cmp.Or(err, l.RevokeToken(l.ctx, operator, token.ID))
	})
)

func setEndpoint(l *ledger, i int) error {
	return errOf(l.SetEndpoint(l.ctx, operator, settings.Endpoint{ID: "chat", Path: "/chat", Credits: int64(i)}))
}

func setUpstream(l *ledger, _ int) error {
	return errOf(l.SetUpstream(l.ctx, operator, upstream.Upstream{ID: "llm", API: upstream.OpenAIAPI, URL: "http://127.0.0.1:1"}, new("sk-1")))
}

// direct appends ten commands at a time. A caller could append only one, since the stream takes them in turn.
func direct(stream string, events ...domain.Event) flood {
	return func(l *ledger, n int) func() {
		var tip history.Tip
		require.NoError(l, tip.Replay(l.ctx, l.config.Log, stream, func(*history.Event) error { return nil }))
		cause := history.Cause{At: must(l.config.Catalog.Now(l.ctx)), Actor: operator}
		return func() {
			for range n / 10 {
				revision, records := tip.Length, []eventlog.Record(nil)
				for range 10 {
					records = must(tip.Encode(records, stream, cause, events))
				}
				require.NoError(l, l.config.Log.Append(l.ctx, stream, revision, records))
			}
		}
	}
}

// callsRefused has each of n keys with no money call the proxy.
func callsRefused(l *ledger, n int) func() {
	provider := upstream.Upstream{ID: "llm", API: upstream.OpenAIAPI, URL: "http://127.0.0.1:1"}
	must(l.SetUpstream(l.ctx, operator, provider, new("sk-never-sent")))
	proxy, owner := commands.NewProxy(l.Ledger), l.key().Account()
	broke := commands.NewKey{Terms: account.KeyTerms{Limits: account.Limits{CostLimit: &domain.Money{}}}}
	keys := many(l, n, func(int) (commands.IssuedKey, error) { return l.IssueKey(l.ctx, operator, owner, broke) })
	route := must(proxy.Route(l.ctx, provider.ID))
	return l.crowd(n, func(i int) error {
		caller, err := proxy.Identify(l.ctx, []string{keys[i].Secret.Bearer})
		if err == nil {
			_, err = proxy.Admit(l.ctx, commands.NewCall{Caller: caller, Route: route, Model: "gpt-5"}, 0)
		}
		if _, refused := errors.AsType[*account.Shortfall](err); refused {
			return nil
		}
		return err
	})
}
