package history

import (
	"github.com/go-json-experiment/json"

	"keyledger/domain"
	"keyledger/domain/account"
	"keyledger/domain/price"
)

// Nearly every event is an admission or a usage record, so the usual fields of those two are spelt out. The
// tests set each field of the structs in turn, and fail for one that is missing here.

var sortedMaps = json.Deterministic(true)

// appendData writes an event's own fields.
func appendData(text []byte, event domain.Event) ([]byte, error) {
	s := speller{in: plainReader{ok: true}, out: text, writing: true}
	if s.event(event); s.in.ok {
		return s.out, nil
	}
	data, err := json.Marshal(event, sortedMaps)
	return append(text, data...), err
}

// readData reads what appendData wrote, or anything else that means the same.
func readData(kind string, text []byte, event *domain.Event) error {
	s := speller{in: plainReader{text, true}}
	if s.event(*event); s.in.ok && len(s.in.rest) == 0 {
		return nil
	} else if len(s.in.rest) < len(text) {
		*event = NewEvent(kind)
	}
	return json.Unmarshal(text, *event)
}

func (s *speller) event(event domain.Event) {
	switch e := event.(type) {
	case *account.RequestAdmitted:
		s.admission(e)
	case *account.UsageRecorded:
		s.usage(e)
	default:
		s.need(false)
	}
}

func (s *speller) admission(e *account.RequestAdmitted) {
	s.need(e.Nonce == nil && e.Remaining == nil)
	s.open()
	spellText(s, `,"keyId":`, &e.KeyID, always)
	s.count(`,"credits":`, &e.Credits)
	spellText(s, `,"resource":`, &e.Resource, omitZero)
	spellText(s, `,"action":`, &e.Action, omitZero)
	s.count(`,"timeRange":`, &e.TimeRange)
	spellText(s, `,"model":`, &e.Model, omitZero)
	spellText(s, `,"pricing":`, &e.Pricing, omitZero)
	if hold := pointee(s, `,"hold":`, &e.Hold); hold != nil {
		s.hold(hold)
	}
	s.close()
}

func (s *speller) hold(h *account.Hold) {
	s.open()
	spellText(s, `,"id":`, &h.ID, always)
	spellText(s, `,"keyId":`, &h.KeyID, always)
	if s.member(`,"amount":`, true) {
		s.money(&h.Amount)
	}
	s.time(`,"expiresAt":`, &h.ExpiresAt)
	spellText(s, `,"model":`, &h.Model, omitZero)
	s.close()
}

func (s *speller) usage(e *account.UsageRecorded) {
	priced := e.Cost != nil && e.AdmittedModel == "" && e.Multiplier == nil && e.PricePrefix == ""
	s.need(!s.writing || (priced && e.OtherModels == nil && e.Details == nil && e.Warnings == nil))
	s.open()
	spellText(s, `,"keyId":`, &e.KeyID, always)
	spellText(s, `,"model":`, &e.Model, always)
	spellText(s, `,"serviceTier":`, &e.Tier, omitZero)
	if s.member(`,"tokens":`, true) {
		s.tokens(&e.Tokens)
	}
	s.time(`,"at":`, &e.At)
	spellText(s, `,"day":`, &e.Day, always)
	s.money(pointee(s, `,"cost":`, &e.Cost))
	spellText(s, `,"holdId":`, &e.HoldID, omitZero)
	s.money(pointee(s, `,"listCost":`, &e.ListCost))
	spellText(s, `,"pricedAs":`, &e.PricedAs, omitZero)
	s.count(`,"requests":`, &e.Requests)
	s.flag(`,"prepaid":`, &e.Prepaid)
	s.close()
}

func (s *speller) tokens(t *price.Tokens) {
	s.open()
	s.count(`,"input":`, &t.Input)
	s.count(`,"output":`, &t.Output)
	s.count(`,"cacheWrite":`, &t.CacheWrite)
	s.count(`,"cacheWriteHour":`, &t.CacheWriteHour)
	s.count(`,"cacheRead":`, &t.CacheRead)
	s.close()
}
