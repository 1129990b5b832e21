package simulation_test

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"keyledger/commands"
	"keyledger/domain"
	"keyledger/domain/account"
	"keyledger/internal/web/outcall"
)

const merchantKey = "a merchant's key"

func (w *world) topUp() command {
	once := fmt.Sprint("top-up ", w.recentOrNew())
	return single(once, func(ctx context.Context, n *node) string {
		_, err := n.TopUpMerchant(ctx, "test", commands.TopUp{Key: merchantKey, Amount: 15, IdempotencyKey: once})
		return outcome(err, "done")
	}, func(m *model, now time.Time) string {
		if m.repeat(once, "") == "" {
			m.keys = with(m.keys, 0, modelKey{limits: m.keys[0].limits})
			m.credit, m.granted, m.last = m.credit+15, m.granted+15, now
		}
		return m.remember(once, "", "done")
	}).inManyJobs()
}

func (w *world) placeOrder() command {
	serial, quantity := w.recentOrNew(), pick(w, int64(4), 10)
	once := fmt.Sprint("order ", serial)
	return single(fmt.Sprint(once, " of ", quantity), func(ctx context.Context, n *node) string {
		number, err := n.desk.PlaceOrder(ctx, "test", commands.NewOrder{Key: merchantKey, OrderInput: account.OrderInput{Quantity: quantity, Link: "123"}, IdempotencyKey: once})
		if err == nil {
			w.learn(func() { w.orders[serial] = number })
		}
		return outcome(err, "done")
	}, func(m *model, now time.Time) string {
		switch first := m.repeat(once, fmt.Sprint(quantity)); {
		case m.keys[0].disabled:
			return "DISABLED"
		case first != "":
			return first
		case quantity > m.credit:
			return "INSUFFICIENT_CREDIT"
		}
		m.orders, m.credit, m.last = with(m.orders, serial, order{quantity, 0, "Pending"}), m.credit-quantity, now
		return m.remember(once, fmt.Sprint(quantity), "done")
	}).inManyJobs()
}

func (w *world) reportProgress() command {
	serial, number := pickFrom(w, w.orders)
	if number == 0 {
		return w.placeOrder()
	}
	delivered, status := pick(w, int64(1), 3, 4, 10), pick(w, "", "", "Partial", "Canceled")
	return single(fmt.Sprint("report ", delivered, " ", status, " on order ", serial), func(ctx context.Context, n *node) string {
		view, err := n.ReportProgress(ctx, "test", number, commands.Progress{Delivered: &delivered, Status: account.OrderStatus(status)})
		return outcome(err, string(view.Status))
	}, func(m *model, now time.Time) string {
		was := m.orders[serial]
		next, open := order{was.quantity, delivered, status}, was.status == "Pending" || was.status == "In progress"
		switch {
		case delivered == was.quantity:
			next.status = "Completed"
		case status == "" && open:
			next.status = "In progress"
		case status == "":
			next.status = was.status
		}
		switch {
		case next == was:
			return was.status
		case !open || delivered < was.delivered || delivered > was.quantity:
			return "ORDER_CONFLICT"
		case next.status != "In progress":
			m.credit += was.quantity - delivered
		}
		m.orders, m.last = with(m.orders, serial, next), now
		return next.status
	}).inManyJobs()
}

const endpointCredits = 2

// brokenUpstream fails every call, and notes that it was reached.
type brokenUpstream struct{ reached bool }

func (u *brokenUpstream) Send(context.Context, outcall.Call) (outcall.Reply, error) {
	u.reached = true
	return outcall.Reply{}, errors.New("the upstream is down")
}

// invoke is two steps, between which other commands may come: an admission, and its refund.
func (w *world) invoke() command {
	call := fmt.Sprint("call ", w.next())
	return command{manyJobs: true, run: func(ctx context.Context, n *node) []step {
		var broken brokenUpstream
		by, err := n.Invoker(ctx, nil, w.account)
		if err == nil {
			_, err = n.Invoke(ctx, &broken, commands.Invocation{By: by, Endpoint: "1"})
		}
		admission := step{call, outcome(err, ""), func(m *model, now time.Time) string {
			if code, _, _ := strings.Cut(m.refusal(0, endpointCredits, 0, now), " "); code != "" {
				return code
			}
			m.admit(0, endpointCredits, now)
			m.marks = with(m.marks, call, true)
			return "admitted"
		}}
		if !broken.reached {
			return []step{admission}
		}
		refund := step{"refund " + call, "", func(m *model, now time.Time) string {
			if !m.marks[call] {
				return "not yet admitted"
			}
			m.credit, m.last = m.credit+endpointCredits, now
			return "refunded"
		}}
		if admission.outcome = "admitted"; errors.Is(err, &domain.Error{Code: "UPSTREAM_FAILED"}) {
			refund.outcome = "refunded"
		}
		return []step{admission, refund}
	}}
}
