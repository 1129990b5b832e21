package distributor

import (
	"keyledger/domain"
	"keyledger/internal/web/dialect/distributor"
	"keyledger/internal/web/httpio"
)

// levelFields are a level's own names for the limits that a sub key has too.
var levelFields = map[string]string{
	"monthlyQuota": "request_limits.max_request", "ratePerMinute": "request_limits.request_rate_limit",
	"maxTimeRange": "request_limits.max_time_range", "permissions.resource": "permissions.resource_type",
}

func (a API) setLevel(call distributor.Call) error {
	var body distributor.Level
	if err := readBody(call, &body); err != nil {
		return err
	}
	err := a.Ledger.SetLevel(call.Context(), distributor.Actor, call.Master, call.Level(), body.Domain())
	if domain.KindOf(err) == domain.Invalid {
		return domain.InvalidField("", "%s", httpio.Explain(err, levelFields))
	}
	return err
}

func (a API) deleteLevel(call distributor.Call) error {
	return a.Ledger.DeleteLevel(call.Context(), distributor.Actor, call.Master, call.Level())
}
