package commands

import (
	"context"
	"errors"

	"keyledger/commands/internal/runner"
	"keyledger/domain"
)

// Outlook says why a key would be refused now, or gives [domain.CodeValid]. It changes nothing, and is
// here because only the write side holds all that admission looks at, such as the last minute's requests.
func (l *Ledger) Outlook(ctx context.Context, id domain.KeyID) (outlook domain.Refusal, err error) {
	err = l.onAccount(ctx, "", id.Account(), func(t *runner.Turn) error {
		outlook = domain.Refusal{Code: domain.CodeValid}
		if refusal := t.Account.Outlook(id, t.Now); refusal != nil {
			outlook = *refusal
		}
		return nil
	})
	if errors.Is(err, domain.ErrAccountNotFound) {
		return domain.Refusal{Code: domain.CodeNotFound}, nil
	}
	return outlook, err
}
