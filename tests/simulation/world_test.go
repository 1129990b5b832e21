package simulation_test

import (
	"maps"
	"slices"
	"sync"

	"github.com/stretchr/testify/require"

	"keyledger/commands"
	"keyledger/domain"
	"keyledger/domain/account"
	"keyledger/domain/price"
	"keyledger/domain/settings"
)

// Both models cost a cent a token. The late one has no price until half-way.
const pricedModel, lateModel = "priced", "late"

type knownHold struct {
	id  domain.HoldID
	key int
}

// world is one account, two nodes, and what the clients have learnt from their replies.
type world struct {
	*cluster
	menu []func() command

	master     domain.KeyID
	serial     int
	latePriced bool
	sent       []func(more int64) command
	usageIDs   []string
	replayed   *account.Account
	logged     loggedRecords

	mu     sync.Mutex
	keys   map[int]commands.IssuedKey
	holds  map[int]knownHold
	orders map[int]account.OrderNumber
}

func newWorld(c *cluster) (*world, *model) {
	w := &world{
		cluster: c, keys: map[int]commands.IssuedKey{}, holds: map[int]knownHold{}, orders: map[int]account.OrderNumber{},
	}
	w.start(2)
	w.price(pricedModel)
	m := &model{keys: map[int]modelKey{0: {limits: unlimited}}}
	m.limits, m.last, m.halves = unlimited, w.now, 2
	w.menu = []func() command{
		w.verify, w.verify, w.verify, w.verify, w.verify, w.verify, w.verify, w.adjustCredit, w.adjustCredit,
		w.recordUsage, w.recordUsage, w.recordUsage, w.releaseHold, w.applyPrices, w.limitAccount, w.changeKey,
		w.recordUsage, w.voidUsage, w.adjustFunds, w.changeSelling,
	}
	w.open(m, []account.Kind{account.Standard, account.Distributor, account.Merchant, account.User}[w.seed%4])
	w.alertOften(w.keys[0].ID)
	return w, m
}

// open makes the account, with a key in slot 0, and adds its kind's own commands to the menu.
func (w *world) open(m *model, kind account.Kind) {
	ctx, n := w.t.Context(), w.nodes[0]
	var key commands.IssuedKey
	switch kind {
	case account.Merchant:
		view, err := n.TopUpMerchant(ctx, "test", commands.TopUp{Key: merchantKey, Amount: 1})
		require.NoError(w.t, err)
		everything := account.LimitsPatch{Permissions: domain.To[account.Permissions](nil)}
		_, err = n.ChangeAccount(ctx, "test", view.ID, commands.AccountChange{Terms: account.Patch{LimitsPatch: everything}})
		require.NoError(w.t, err)
		verdict, err := n.Verify(ctx, "test", commands.Request{Bearer: merchantKey, Ask: account.Ask{Credits: 2}})
		require.NoError(w.t, err)
		w.account, key.ID, key.Secret.Bearer, m.credit, m.granted = view.ID, verdict.KeyID, merchantKey, 1, 1
		w.menu = append(w.menu, w.topUp, w.topUp, w.placeOrder, w.placeOrder, w.reportProgress, w.reportProgress, w.reportProgress, w.reportProgress)
	case account.User:
		registration := account.Registration{PasswordAgain: "long enough"}
		registration.Login, registration.Password = "example", "long enough"
		var err error
		w.account, err = n.RegisterUser(ctx, registration)
		require.NoError(w.t, err)
		_, err = n.SetEndpoint(ctx, "test", settings.Endpoint{ID: "1", Resource: "interfaces", Credits: endpointCredits, Upstream: &settings.Upstream{URL: "http://127.0.0.1/"}})
		require.NoError(w.t, err)
		key, err = n.RotateKey(ctx, "test", w.replay().OwnKey, 0)
		require.NoError(w.t, err)
		w.menu = append(w.menu, w.invoke, w.invoke, w.invoke)
	default:
		opened, err := n.OpenAccount(ctx, "test", commands.NewAccount{Name: "Example", Kind: kind})
		require.NoError(w.t, err)
		key, err = n.IssueKey(ctx, "test", opened.ID, commands.NewKey{Terms: account.KeyTerms{Limits: account.Limits{MonthlyQuota: limitOf(10)}}})
		require.NoError(w.t, err)
		w.account, w.master, m.distributor, m.keys[0] = opened.ID, opened.KeyID, kind == account.Distributor, modelKey{limits: limits{10, none, none, "total"}}
		w.menu = append(w.menu, w.deleteKey, w.changeKey)
	}
	w.keys[0] = key
}

func (w *world) price(model string) {
	listed := price.Price{{Rates: price.Rates{Input: new(dollars(1))}}}
	require.NoError(w.t, w.nodes[0].ImportPrices(w.t.Context(), "test", map[string]price.Entry{model: {Price: listed}}))
}

func (w *world) next() int {
	w.serial++
	return w.serial
}

// recentOrNew makes an idempotency key that has often been used already.
func (w *world) recentOrNew() int { return w.next()/8*8 - pick(w, 0, 0, 1, 2, 40) }

func (w *world) learn(note func()) {
	w.mu.Lock()
	defer w.mu.Unlock()
	note()
}

// learnHold keeps a hold for later commands, unless the reply may have been that of an earlier request.
func (w *world) learnHold(serial, key int, id domain.HoldID, own bool) {
	if own {
		w.learn(func() { w.holds[serial] = knownHold{id, key} })
	}
}

// pickFrom returns one of the last few entries, or zeros if there are none.
func pickFrom[T any](w *world, known map[int]T) (slot int, value T) {
	back, slots := w.roll(4), slices.Sorted(maps.Keys(known))
	if len(slots) > 0 {
		slot = slots[len(slots)-1-back%len(slots)]
	}
	return slot, known[slot]
}
