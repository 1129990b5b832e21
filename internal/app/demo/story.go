package demo

import (
	"context"
	"math"
	"net/http"
	"strconv"
)

const analyticsFunds = 50

// story is what happens in the month beside its traffic: something for each page of the console to show.
type story struct {
	*world
	robotics, studios, trial, wholesale account
	assistant, chatbot, leaked          *caller
	analytics                           account
	dashboard                           *caller
	applied                             pair
}

func (w *world) begin(ctx context.Context) *story {
	const sonnet, haiku, opus = "claude-sonnet-4-5", "claude-haiku-4-5", "claude-opus-4-5"
	s := &story{world: w}
	s.setUp(ctx)

	s.robotics = w.openAccount(ctx, "Example Robotics", fields{
		"credit": 5000, "costLimit": 1500, "costPeriod": "month",
		"funds": "300", "priceMultiplier": "1.2", "email": "billing@example.com", "externalId": "crm-1001",
	})
	w.customerKey = w.issueKey(ctx, s.robotics, "Production", fields{"ratePerMinute": 600}, caller{pace: 9, credits: 2, models: []string{sonnet, sonnet, opus}}).Key
	s.leaked = w.issueKey(ctx, s.robotics, "Staging", fields{"monthlyQuota": 2000}, caller{pace: 2, credits: 1, models: []string{haiku}})

	s.studios = w.openAccount(ctx, "Placeholder Studios", fields{"monthlyQuota": 20_000, "maxKeys": 10, "priceMultiplier": "1.35", "externalId": "crm-1002"})
	s.assistant = w.issueKey(ctx, s.studios, "Writing assistant", fields{}, caller{pace: 6, models: []string{"gpt-5", sonnet}})
	s.chatbot = w.issueKey(ctx, s.studios, "Support chatbot", fields{"ratePerMinute": 120}, caller{pace: 4, models: []string{"gpt-5-mini", haiku}})

	s.analytics = w.openAccount(ctx, "Sample Analytics", fields{"funds": strconv.Itoa(analyticsFunds), "priceMultiplier": "1.25"})
	w.issueKey(ctx, s.analytics, "Search indexer", fields{}, caller{pace: 5, models: []string{"gemini-2.5-pro", "gemini-2.5-flash"}})

	s.trial = w.openAccount(ctx, "Lorem Logistics", fields{"credit": 150})
	w.issueKey(ctx, s.trial, "Route planner", fields{}, caller{pace: 2, credits: 2, models: []string{"gpt-5"}})

	w.partnerKey(ctx, "Mockup Code Tools", 250, caller{pace: 3, models: []string{sonnet}})
	w.partnerKey(ctx, "Dummy Dev Agency", 50, caller{pace: 2, models: []string{sonnet, opus}})

	s.wholesale = w.openAccount(ctx, "Fictional Data Wholesale", fields{"kind": "distributor", "monthlyQuota": 2500, "maxKeys": 20})
	w.setLevel(ctx, s.wholesale, "gold", 800, 300, "quotes", "history")
	w.setLevel(ctx, s.wholesale, "silver", 400, 60, "quotes")
	w.subKey(ctx, s.wholesale, "Imaginary Capital", fields{"level": "gold"}, caller{pace: 6})
	w.subKey(ctx, s.wholesale, "Notional Charts", fields{"level": "silver"}, caller{pace: 3})
	eastern := w.openAccount(ctx, "示例数据分销", fields{"kind": "distributor", "monthlyQuota": 1000, "oversell": true})
	w.subKey(ctx, eastern, "测试行情终端", fields{"monthly_quota": 700, "rate_limit": 120}, caller{pace: 3})
	w.subKey(ctx, eastern, "样例量化平台", fields{"monthly_quota": 500}, caller{pace: 2})

	w.openMerchant(ctx, "Pretend Media")
	w.openMerchant(ctx, "Specimen Promotions")
	w.register(ctx, "Sandbox Weather App", 500, caller{pace: 2})
	s.applied = w.apply(ctx, "Ipsum Payments", 7)
	return s
}

func (s *story) turn(ctx context.Context, daysAgo int) {
	switch daysAgo {
	case 29:
		s.approve(ctx, s.applied, 3, caller{pace: 3})
	case 24, 10:
		s.topUp(ctx, s.robotics.ID, 2500, "Invoice "+strconv.Itoa(1060-daysAgo))
	case 21:
		s.subKey(ctx, s.wholesale, "Hypothetical Fund", fields{"level": "silver", "expires_in": 14 * 24 * 60 * 60}, caller{pace: 2})
	case 18:
		s.asAdmin(ctx, http.MethodPost, "/v1/keys/"+s.assistant.ID+"/rotate", fields{"graceSeconds": 3600}).decode(s.assistant)
	case 15:
		s.asAdmin(ctx, http.MethodPost, "/api/v1/api-key/disable", fields{"apiKey": s.apply(ctx, "Bogus Bulk Mail", 0).AccessKey})
	case 13:
		s.topUp(ctx, s.trial.ID, 100, "Trial extended")
	case 12:
		s.pay(ctx, s.robotics, 250, "Card payment 2041")
	case 8:
		s.dashboard = s.issueKey(ctx, s.robotics, "Fleet dashboard", fields{}, caller{pace: 3, credits: 1, models: []string{"gpt-5-mini"}})
	case 5:
		s.asAdmin(ctx, http.MethodPost, "/v1/keys/"+s.leaked.ID+"/disable", nil)
	case 3:
		s.issueKey(ctx, s.studios, "Fine-tune trial", fields{}, caller{pace: 1.5, models: []string{"in-house-7b"}})
	case 2:
		s.apply(ctx, "Stand-in Travel", 0)
	case 1:
		s.apply(ctx, "Makebelieve Maps", 5)
	}
}

// end leaves some keys near their limits, whichever day of the month this is, and work for the operator.
func (s *story) end(ctx context.Context) {
	s.correct(ctx)
	s.runLow(ctx, s.analytics, analyticsFunds)
	s.tighten(ctx, s.assistant, "costLimit", 0.93)
	s.tighten(ctx, s.chatbot, "monthlyQuota", 0.9)
	s.tighten(ctx, s.dashboard, "monthlyQuota", 0.83)
	s.placeOrder(ctx)
	s.apply(ctx, "Prototype Health", 3)
}

// tighten sets a limit of which about the given share is gone.
func (s *story) tighten(ctx context.Context, c *caller, limit string, share float64) {
	var key struct {
		UsedQuota float64 `json:"usedQuota"`
		// Cost is a float only to choose a round limit near it.
		Cost float64 `json:"cost,string"`
	}
	s.asAdmin(ctx, http.MethodGet, "/v1/keys/"+c.ID, nil).decode(&key)
	used := key.UsedQuota
	if limit == "costLimit" {
		used = key.Cost
	}
	s.asAdmin(ctx, http.MethodPatch, "/v1/keys/"+c.ID, fields{limit: max(int(math.Ceil(used/share)), 1)})
}
