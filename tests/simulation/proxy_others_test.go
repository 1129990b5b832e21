package simulation_test

import (
	"context"
	"fmt"
	"slices"
	"time"

	"keyledger/commands"
	"keyledger/domain"
	"keyledger/domain/account"
	"keyledger/domain/price"
)

// These go on around the calls. The books learn from the log what became of each, so few answers matter.

// wantsNoHold is the resource of a request that asks for a hold of 0, by which the books know it.
const wantsNoHold = "unheld"

func (m *market) onAnyNode(alone bool, run func(context.Context, *node)) {
	n := pick(m, m.nodes...)
	m.do(n, alone, func() { run(m.t.Context(), n) })
}

func (m *market) verify() {
	request := commands.Request{KeyID: pick(m, m.keys...).ID, Ask: account.Ask{Model: pick(m, tariffs...).model}}
	if m.roll(5) == 0 {
		request.Resource, request.Hold = wantsNoHold, &account.HoldRequest{TTLSeconds: 60}
	}
	m.onAnyNode(false, func(ctx context.Context, n *node) {
		verdict, err := n.Verify(ctx, "test", request)
		if err != nil || verdict.Code == account.CodeValid {
			return
		}
		m.claim(n, fmt.Sprint("verify answered ", verdict.Code), func(now time.Time) bool {
			_, free := least(m.pots(request.KeyID, now))
			return free <= 0 || m.deleted(request.KeyID)
		})
	})
}

func (m *market) recordUsage() {
	usage := commands.Usage{
		ID: fmt.Sprint("record ", m.random.Uint64()), KeyID: pick(m, m.keys...).ID, Model: pick(m, tariffs...).model,
		Tokens: price.Tokens{Input: pick(m, int64(100), 8000), Output: pick(m, int64(10), 2000)},
	}
	m.onAnyNode(false, func(ctx context.Context, n *node) { _, _ = n.RecordUsage(ctx, "test", []commands.Usage{usage}) })
}

// drawRoom returns, for a key or for the account, from less than one call needs to enough for several.
func (m *market) drawRoom(key domain.KeyID) int64 {
	switch {
	case !m.smallKeys:
		return pick(m, int64(40_000), 200_000, 600_000, 1_500_000, 5_000_000) + m.random.Int64N(100_000)
	case key == "":
		return 1_000_000 + m.random.Int64N(1_500_000)
	}
	return 200_000 + m.random.Int64N(350_000)
}

// replenish makes room under a limit that has run out, or most calls would be refused.
func (m *market) replenish() {
	key := pick(m, m.keys...).ID
	pots := m.pots(key, m.now)
	switch i := slices.IndexFunc(pots, func(p pot) bool { return p.left < 100_000 }); {
	case i < 0:
		m.startCall()
	case pots[i].name == fundsPot:
		m.adjustFunds(m.drawRoom("") - m.funds)
	case pots[i].name == costPot(key):
		m.limitKey(key)
	default:
		m.limitAccount()
	}
}

func (m *market) moveFunds() { m.adjustFunds(m.drawRoom("") * pick(m, int64(1), -1)) }

func (m *market) adjustFunds(amount int64) {
	change := commands.FundsChange{Amount: microdollars(amount)}
	m.onAnyNode(false, func(ctx context.Context, n *node) { _, _ = n.AdjustFunds(ctx, "test", m.account, change) })
}

// drawLimit returns a cost limit that leaves some room, or none at all.
func (m *market) drawLimit(key domain.KeyID) account.LimitsPatch {
	period := pick(m, m.limits[key].period, m.limits[key].period, "", "day", "month")
	patch := account.LimitsPatch{CostPeriod: domain.To(account.Period(period)), CostLimit: domain.To[*domain.Money](nil)}
	if m.roll(4) > 0 || (m.smallKeys && key != "") {
		patch.CostLimit.Value = new(microdollars(m.spent(key, period, m.now) + m.drawRoom(key)))
	}
	return patch
}

func (m *market) changeAccount(patch account.Patch) {
	m.onAnyNode(false, func(ctx context.Context, n *node) {
		_, _ = n.ChangeAccount(ctx, "test", m.account, commands.AccountChange{Terms: patch})
	})
}

func (m *market) limitAccount() { m.changeAccount(account.Patch{LimitsPatch: m.drawLimit("")}) }

func (m *market) changeSelling() {
	markup := dollars(50 * pick(m, int64(0), 1, 2, 2, 2, 3, 3, 6))
	m.changeAccount(account.Patch{PriceMultiplier: domain.To(&markup), Prepaid: domain.To(m.roll(4) > 0)})
}

func (m *market) limitAnyKey() { m.limitKey(pick(m, m.keys...).ID) }

func (m *market) limitKey(key domain.KeyID) {
	change := commands.KeyChange{Terms: account.KeyPatch{LimitsPatch: m.drawLimit(key)}}
	m.onAnyNode(false, func(ctx context.Context, n *node) { _, _ = n.ChangeKey(ctx, "test", key, change) })
}

// deleteKey may leave calls running that have no key.
func (m *market) deleteKey() {
	key := m.keys[0].ID
	m.keys = m.keys[1:]
	m.onAnyNode(false, func(ctx context.Context, n *node) { _ = n.DeleteKey(ctx, "test", key) })
}

// alwaysDue offers an account whether or not anything is due, as a stale read model might.
type alwaysDue domain.AccountID

func (a alwaysDue) DueAccounts(_ context.Context, after domain.AccountID) ([]domain.AccountID, error) {
	if after != "" {
		return nil, nil
	}
	return []domain.AccountID{domain.AccountID(a)}, nil
}

func (m *market) settleDue() {
	m.onAnyNode(false, func(ctx context.Context, n *node) { _ = n.SettleDue(ctx, alwaysDue(m.account)) })
}
