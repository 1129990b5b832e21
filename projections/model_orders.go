package projections

import (
	"context"
	"strconv"
	"time"

	"keyledger/domain"
	"keyledger/domain/account"
	"keyledger/internal/store/sqldb"
)

var (
	ordersModel = model{project: projectOrders, tables: []string{"orders"}}
	insertOrder = &sqldb.Bulk{Into: "orders (number, account_id, seq, link, item_id, quantity, delivered, start_count, status, created_at)"}
	setProgress = &sqldb.Change{Table: "orders", Set: "delivered, start_count, status", Where: "number"}
)

func projectOrders(b *batch) error {
	for _, e := range b.events {
		switch data := e.Data.(type) {
		case *account.OrderPlaced:
			b.insert(insertOrder, int64(data.Number), e.Account, e.Position, b.open(e.Account, data.Link), b.open(e.Account, data.ItemID),
				data.Quantity, data.Delivered, data.StartCount, data.Status, data.CreatedAt.UnixMicro())
		case *account.OrderProgressed:
			b.change(setProgress, data.Delivered, data.StartCount, data.Status, int64(data.Number))
		case *account.OrderClosed:
			b.change(setProgress, data.Delivered, data.StartCount, data.Status, int64(data.Number))
		}
	}
	return erase[int64](b, "orders", "seq", `UPDATE orders SET link = '', item_id = ''`)
}

type orderRow struct {
	Number              account.OrderNumber
	Account             domain.AccountID `db:"account_id"`
	Seq                 int64
	Link                string
	ItemID              string `db:"item_id"`
	Quantity, Delivered int64
	StartCount          int64 `db:"start_count"`
	Status              account.OrderStatus
	CreatedAt           int64 `db:"created_at"`
}

// orders selects the orders that the rest of a query, from its tables on, picks.
func (r reader) orders(limit int, rest string, args ...any) (page Page[account.OrderView], err error) {
	var rows []orderRow
	err = r.Select(&rows, `SELECT number, account_id, seq, link, item_id, quantity, delivered, start_count, status, created_at FROM `+rest, args...)
	if err != nil {
		return page, err
	}
	return pageOf(rows, limit, func(row orderRow) string { return strconv.FormatInt(row.Seq, 10) }, func(row orderRow) (account.OrderView, error) {
		return account.OrderView{
			Number: row.Number, Account: row.Account, Link: row.Link, ItemID: row.ItemID, Quantity: row.Quantity, Delivered: row.Delivered,
			StartCount: row.StartCount, Status: row.Status, CreatedAt: time.UnixMicro(row.CreatedAt).UTC(),
		}, nil
	})
}

// Order returns one order, whoever placed it.
func (m *Models) Order(ctx context.Context, number account.OrderNumber) (view account.OrderView, err error) {
	err = m.read(ctx, func(r reader) error {
		page, err := r.orders(1, `orders WHERE number = ?`, int64(number))
		view, err = only(page, err, domain.ErrOrderNotFound)
		return err
	})
	return view, err
}

// OrdersOf returns those of the orders with these numbers that are the account's own, in no order.
func (m *Models) OrdersOf(ctx context.Context, accountID domain.AccountID, numbers []account.OrderNumber) ([]account.OrderView, error) {
	texts := make([]string, len(numbers))
	for i, number := range numbers {
		texts[i] = number.String()
	}
	var page Page[account.OrderView]
	err := m.read(ctx, func(r reader) (err error) {
		page, err = r.orders(len(numbers), r.ListTable()+` CROSS JOIN orders WHERE number = CAST(value AS BIGINT) AND account_id = ?`, sqldb.List(texts), accountID)
		return err
	})
	return page.Items, err
}

// OrderFilter narrows a list of orders. An empty field lets all through.
type OrderFilter struct {
	Account domain.AccountID
	Status  account.OrderStatus
	// Newest reverses the order.
	Newest bool
}

// Orders lists orders as they entered the log. That is not by number, which each node draws from its own
// block, so a reader that follows the cursor misses none.
func (m *Models) Orders(ctx context.Context, filter OrderFilter, paging Paging) (page Page[account.OrderView], err error) {
	cursor, beyond, order := paging.number, "seq > ?", " ORDER BY seq"
	if filter.Newest {
		cursor, beyond, order = paging.below, "seq < ?", " ORDER BY seq DESC"
	}
	after, err := cursor()
	if err != nil {
		return page, err
	}
	err = m.read(ctx, func(r reader) error {
		if filter.Account != "" {
			if _, err := r.account(filter.Account); err != nil {
				return err
			}
		}
		var c conditions
		c.add(beyond, after)
		c.addIf("account_id = ?", string(filter.Account))
		c.addIf("status = ?", string(filter.Status))
		page, err = r.orders(paging.Limit, `orders`+c.where()+order+` LIMIT ?`, append(c.args, paging.Limit+1)...)
		return err
	})
	return page, err
}
