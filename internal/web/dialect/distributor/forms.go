package distributor

import (
	"time"

	"keyledger/domain"
	"keyledger/domain/account"
)

// Limit reads one of this API's limits, in which 0 is none.
func Limit(value int64) *int64 {
	if value == 0 {
		return nil
	}
	return &value
}

// OrZero is the reverse of [Limit].
func OrZero(limit *int64) int64 {
	if limit == nil {
		return 0
	}
	return *limit
}

// Status reads a sub key's status, which is 1 or 0.
func Status(value int64) (account.Status, error) {
	switch value {
	case 1:
		return account.Active, nil
	case 0:
		return account.Disabled, nil
	}
	return "", domain.InvalidField("status", "must be 1 or 0")
}

// StatusOf is the reverse of [Status].
func StatusOf(status account.Status) int64 {
	if status == account.Active {
		return 1
	}
	return 0
}

// Time shows a time to the second, in the ledger's zone. Nil stays nil.
func (c Call) Time(t *time.Time) *string {
	if t == nil {
		return nil
	}
	return new(c.Calendar.At(*t).Time.Format(time.RFC3339))
}

// Level is a level as this API takes and shows it.
type Level struct {
	Limits struct {
		MaxTimeRange int64 `json:"max_time_range"`
		MaxRequest   int64 `json:"max_request"`
		RateLimit    int64 `json:"request_rate_limit"`
	} `json:"request_limits"`
	// Permissions is null for no restriction. An empty list permits nothing.
	Permissions *[]permission `json:"permissions"`
}

type permission struct {
	Resource string   `json:"resource_type"`
	Actions  []string `json:"actions"`
}

// LevelOf returns this API's form of a level.
func LevelOf(level account.Level) (form Level) {
	form.Limits.MaxTimeRange, form.Limits.MaxRequest = OrZero(level.MaxTimeRange), OrZero(level.MonthlyQuota)
	form.Limits.RateLimit = OrZero(level.RatePerMinute)
	if level.Permissions != nil {
		form.Permissions = &[]permission{}
		for _, granted := range level.Permissions {
			*form.Permissions = append(*form.Permissions, permission(granted))
		}
	}
	return form
}

// Domain is the reverse of [LevelOf].
func (l Level) Domain() account.Level {
	level := account.Level{MonthlyQuota: Limit(l.Limits.MaxRequest), RatePerMinute: Limit(l.Limits.RateLimit), MaxTimeRange: Limit(l.Limits.MaxTimeRange)}
	if l.Permissions != nil {
		level.Permissions = account.Permissions{}
		for _, granted := range *l.Permissions {
			level.Permissions = append(level.Permissions, account.Permission(granted))
		}
	}
	return level
}
