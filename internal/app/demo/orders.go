package demo

import (
	"context"
	"crypto/rand"
	"fmt"
	"net/url"
	"slices"
	"strconv"
)

type order struct {
	Number              string `json:"order"`
	quantity, delivered int
}

func (w *world) openMerchant(ctx context.Context, name string) {
	key := rand.Text()
	w.sendForm(ctx, "/admin/api_keys/add", url.Values{"password": {w.adminPassword}, "api_key": {key}, "merchant_name": {name}, "credit_delta": {"200000"}})
	w.merchants = append(w.merchants, key)
}

func (w *world) placeOrder(ctx context.Context) {
	placed := &order{quantity: 500 * (1 + w.random.IntN(10))}
	w.sendForm(ctx, "/api", url.Values{
		"key": {w.merchants[w.random.IntN(len(w.merchants))]}, "action": {"add"}, "quantity": {strconv.Itoa(placed.quantity)},
		"link": {fmt.Sprint("https://example.com/video/", 7_000_000+w.random.IntN(1_000_000))},
	}).decode(placed)
	w.orders = append(w.orders, placed)
}

// deliver reports a day's progress on each open order. A few end early, and are refunded.
func (w *world) deliver(ctx context.Context) {
	w.orders = slices.DeleteFunc(w.orders, func(o *order) (closed bool) {
		report := fields{}
		switch number, _ := strconv.Atoi(o.Number); {
		case number%11 == 4:
			report["status"] = "Canceled"
		case number%7 == 2 && o.delivered > 0:
			report["status"] = "Partial"
		default:
			o.delivered = min(o.delivered+o.quantity*(10+w.random.IntN(16))/100, o.quantity)
			report["delivered"] = o.delivered
		}
		w.asGateway(ctx, "/v1/orders/"+o.Number+"/progress", report)
		return report["status"] != nil || o.delivered == o.quantity
	})
}
