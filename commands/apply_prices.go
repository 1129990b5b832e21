package commands

import (
	"context"

	"keyledger/domain"
)

// UnpricedUsage finds usage that was recorded with no price. It only points the way: each record is
// read from the log, and its account decides whether it is still to be charged.
type UnpricedUsage interface {
	// EachUnpriced calls visit with some of one account's usage ids at a time, for the wanted models.
	EachUnpriced(ctx context.Context, wanted func(model string) bool, visit func(account domain.AccountID, usageIDs []string) error) error
}
