package projections

import (
	"cmp"
	"maps"
	"slices"

	"github.com/go-json-experiment/json"
	"github.com/jmoiron/sqlx"

	"keyledger/domain"
	"keyledger/domain/account"
	"keyledger/internal/store/sqldb"
)

// NearAccount is an account with the fullest of its limits and balances.
type NearAccount struct {
	ID   domain.AccountID
	Name string
	account.Reading
}

// accountRoom is what an account has to spend. fullFunds and fullCredit are the earlier balances that count as 100%.
type accountRoom struct {
	id                 domain.AccountID
	name               string
	terms              *account.Terms
	funds              domain.Money
	fullFunds          account.FullFunds
	credit, fullCredit int64
	// spendsCredit keeps an account whose requests cost no credit from looking short of it.
	spendsCredit bool
}

func (a accountRoom) fullest(spent account.Spent, today domain.Day) account.Reading {
	if !a.spendsCredit {
		a.fullCredit = 0
	}
	view := account.View{Terms: *a.terms, Credit: a.credit, Funds: &a.funds, Spent: spent}
	return view.Fullest(a.fullFunds, a.fullCredit, today)
}

// accountsNearLimits estimates from recent activity which accounts are nearest their limits, and works out
// exact figures only for those.
func (r reader) accountsNearLimits(busy map[domain.AccountID]RankedAccount, since domain.Day) (near []NearAccount, unchecked int, err error) {
	rooms, err := r.rooms(keysOf(busy), since)
	if err != nil {
		return nil, 0, err
	}
	guesses := make(map[domain.AccountID]account.Share, len(rooms))
	for id, room := range rooms {
		room.fullFunds = account.FullAfterTopUp(room.funds.Add(busy[id].Cost))
		guesses[id] = room.fullest(account.Spent{UsedQuota: busy[id].Requests, Cost: busy[id].Cost}, r.now.Day).Share
	}
	var likely []string
	for _, id := range top(maps.Keys(guesses), maxCheckedKeys, func(a, b domain.AccountID) int {
		return cmp.Or(cmp.Compare(guesses[b], guesses[a]), cmp.Compare(a, b))
	}) {
		likely = append(likely, string(id))
	}
	spending, err := r.spending("account_id", likely)
	if err != nil {
		return nil, 0, err
	}
	fullFunds, err := r.fullFunds(likely)
	if err != nil {
		return nil, 0, err
	}
	err = r.Each(func(rows *sqlx.Rows) error {
		var topped accountRoom
		err := rows.Scan(&topped.id, &topped.fullCredit)
		if room, known := rooms[topped.id]; err == nil && known {
			room.fullFunds, room.fullCredit = fullFunds[room.id], topped.fullCredit
			if reading := room.fullest(spending[string(room.id)].in(room.terms.CostPeriod), r.now.Day); reading.Share >= nearLimit {
				near = append(near, NearAccount{room.id, room.name, reading})
			}
		}
		return err
	}, `SELECT value, coalesce((SELECT balance FROM credit_entries
		WHERE account_id = value AND kind = ? ORDER BY revision DESC LIMIT 1), 0) FROM `+r.ListTable(), entryGrant, sqldb.List(likely))
	return top(slices.Values(near), rankingLength, func(a, b NearAccount) int {
		return cmp.Or(cmp.Compare(b.Share, a.Share), cmp.Compare(a.ID, b.ID))
	}), len(rooms) - len(likely), err
}

// fullFunds follows each of these accounts' voids since its last top-up.
func (r reader) fullFunds(ids []string) (map[domain.AccountID]account.FullFunds, error) {
	full := map[domain.AccountID]account.FullFunds{}
	err := r.Each(func(rows *sqlx.Rows) error {
		var e fundsEntry
		err := rows.Scan(&e.Account, &e.Kind, &e.Balance)
		if e.Kind == fundsAdded {
			full[e.Account] = account.FullAfterTopUp(e.Balance)
		} else {
			full[e.Account] = full[e.Account].AfterVoid(e.Balance)
		}
		return err
	}, `SELECT e.account_id, e.kind, e.balance FROM `+r.ListTable()+` CROSS JOIN funds_entries e
		WHERE e.account_id = value AND e.kind IN (?, ?) AND e.revision >=
			(SELECT revision FROM funds_entries WHERE account_id = value AND kind = ? ORDER BY revision DESC LIMIT 1)
		ORDER BY e.revision`, sqldb.List(ids), fundsAdded, fundsReturned, fundsAdded)
	return full, err
}

// rooms returns the room of each of these accounts that is active and has a limit or a balance. It reads only an
// account's last entries, so fullCredit is the balance before the last entry.
func (r reader) rooms(ids []domain.AccountID, since domain.Day) (map[domain.AccountID]accountRoom, error) {
	rooms, parsed := map[domain.AccountID]accountRoom{}, map[string]*account.Terms{}
	err := r.Each(func(rows *sqlx.Rows) error {
		var room accountRoom
		var terms, lastMove string
		err := rows.Scan(&room.id, &room.name, &terms, &room.funds, &room.credit, &room.fullCredit, &lastMove)
		if err == nil && parsed[terms] == nil {
			parsed[terms] = new(account.Terms)
			err = json.Unmarshal([]byte(terms), parsed[terms])
		}
		room.terms, room.spendsCredit = parsed[terms], lastMove == entryRequests
		if err == nil && (room.terms.MonthlyQuota != nil || room.terms.CostLimit != nil || room.terms.Prepaid || room.spendsCredit) {
			rooms[room.id] = room
		}
		return err
	}, `SELECT a.id, a.name, a.terms, (SELECT balance FROM funds_entries WHERE account_id = a.id ORDER BY revision DESC LIMIT 1),
		coalesce(c.balance, 0), coalesce(c.balance - c.amount, 0), coalesce(c.kind, '')
		FROM `+r.ListTable()+` CROSS JOIN accounts a LEFT JOIN credit_entries c ON c.account_id = a.id
			AND c.revision = (SELECT max(revision) FROM credit_entries WHERE account_id = a.id) AND c.day >= ?
		WHERE a.id = value AND a.status = 'active'`, sqldb.List(ids), since)
	return rooms, err
}
