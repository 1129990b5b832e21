package simulation_test

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strconv"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"keyledger/commands"
	"keyledger/domain"
	"keyledger/domain/account"
	"keyledger/domain/price"
	"keyledger/domain/settings"
	"keyledger/internal/store/history"
	"keyledger/internal/testrig"
	"keyledger/internal/testrig/faulty"
)

// Both models cost a cent a token. The late one has no price until half-way.
const pricedModel, lateModel = "priced", "late"

type node struct {
	*faulty.Node
	desk  *commands.OrderDesk
	clock *testrig.Clock
	wrong bool
}

type knownHold struct {
	id  domain.HoldID
	key int
}

// world is one account, two nodes, and what the clients have learnt from their replies.
type world struct {
	t      *testing.T
	random *rand.Rand
	store  *faulty.Store
	nodes  [2]*node
	now    time.Time
	menu   []func() command

	account    domain.AccountID
	master     domain.KeyID
	serial     int
	latePriced bool
	sent       []func(more int64) command
	usageIDs   []string
	replayed   *account.Account
	logged     loggedRecords
	tip        history.Tip

	mu     sync.Mutex
	keys   map[int]commands.IssuedKey
	holds  map[int]knownHold
	orders map[int]account.OrderNumber
}

func newWorld(t *testing.T, seed uint64) (*world, *model) {
	w := &world{
		t: t, random: rand.New(rand.NewPCG(seed, 0)), store: faulty.NewStore(t), now: testrig.NewClock().Now(),
		keys: map[int]commands.IssuedKey{}, holds: map[int]knownHold{}, orders: map[int]account.OrderNumber{},
	}
	w.restart(0)
	require.NoError(t, w.nodes[0].Catalog.AgreeOnZone(t.Context(), "test", "Asia/Tokyo"))
	w.restart(1)
	w.price(pricedModel)
	m := &model{
		limits: unlimited, last: w.now, keys: map[int]modelKey{0: {limits: unlimited}}, holds: map[int]modelHold{}, records: map[string]record{},
		orders: map[int]order{}, once: map[string]remembered{}, marks: map[string]bool{}, selling: selling{halves: 2},
	}
	w.menu = []func() command{
		w.verify, w.verify, w.verify, w.verify, w.verify, w.verify, w.verify, w.adjustCredit, w.adjustCredit,
		w.recordUsage, w.recordUsage, w.recordUsage, w.releaseHold, w.applyPrices, w.limitAccount, w.changeKey,
		w.recordUsage, w.voidUsage, w.adjustFunds, w.changeSelling, w.refuseHold,
	}
	w.open(m, []account.Kind{account.Standard, account.Distributor, account.Merchant, account.User}[seed%4])
	w.alertOften()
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

func (w *world) restart(i int) {
	if w.nodes[i] != nil {
		w.nodes[i].Stop()
	}
	n := &node{clock: testrig.NewClock()}
	n.Node = w.store.Node(w.t, n.clock.Now)
	n.desk, w.nodes[i] = commands.NewOrderDesk(n.Ledger), n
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

func pick[T any](w *world, choices ...T) T { return choices[w.random.IntN(len(choices))] }

// pickFrom returns one of the last few entries, or zeros if there are none.
func pickFrom[T any](w *world, known map[int]T) (slot int, value T) {
	back, slots := w.random.IntN(4), slices.Sorted(maps.Keys(known))
	if len(slots) > 0 {
		slot = slots[len(slots)-1-back%len(slots)]
	}
	return slot, known[slot]
}

func dollars(cents int64) domain.Money {
	amount, _ := domain.ParseMoney(fmt.Sprint(cents, "e-2"))
	return amount
}

func cents(amount domain.Money) int64 {
	whole, err := strconv.ParseInt(amount.Times(100).String(), 10, 64)
	if err != nil {
		panic(err)
	}
	return whole
}
