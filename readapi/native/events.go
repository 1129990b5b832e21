package native

import (
	"cmp"
	"net/http"
	"strconv"
	"strings"
	"time"

	"keyledger/domain"
	"keyledger/internal/auth/access"
	"keyledger/internal/formats/strictjson"
	"keyledger/internal/store/eventlog"
	"keyledger/internal/store/history"
	"keyledger/internal/web/dialect/native"
	"keyledger/projections"
)

type eventForm struct {
	Position       string        `json:"position"`
	Stream         string        `json:"stream"`
	Revision       int64         `json:"revision"`
	Type           string        `json:"type"`
	At             time.Time     `json:"at"`
	Day            domain.Day    `json:"day"`
	Actor          domain.Actor  `json:"actor"`
	IdempotencyKey string        `json:"idempotencyKey,omitzero"`
	Data           domain.Event  `json:"data"`
	Hash           eventlog.Hash `json:"hash"`
}

func eventOf(e *history.Event) eventForm {
	return eventForm{strconv.FormatInt(int64(e.Position), 10), e.Stream, e.Revision, e.Type, e.At, e.Day, e.Actor, e.Idempotency.Key, e.Data, e.Hash}
}

func (a API) listEvents(w http.ResponseWriter, r *http.Request, _ access.Operator) error {
	query, paging, queryErr := listQuery(r, "account", "type", "order")
	order, orderErr := native.OneOf(query, "order", "oldest", "newest")
	if err := cmp.Or(queryErr, orderErr); err != nil {
		return err
	}
	filter := projections.EventFilter{Account: domain.AccountID(query.Get("account")), Newest: order == "newest"}
	for _, name := range strings.FieldsFunc(query.Get("type"), func(r rune) bool { return r == ',' }) {
		if filter.Types = append(filter.Types, name); history.NewEvent(name) == nil {
			return domain.InvalidField("type", "%q is not a type of event", strictjson.Shorten(name))
		}
	}
	page, err := a.Models.Events(r.Context(), filter, paging)
	if err != nil {
		return err
	}
	return native.WriteList(w, page.Items, page.Next, eventOf)
}
