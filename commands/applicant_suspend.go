package commands

import (
	"context"

	"keyledger/domain"
)

// SuspendKey disables an applicant's key.
func (l *Ledger) SuspendKey(ctx context.Context, by domain.Actor, accessKey string) error {
	return l.switchApplicantKey(ctx, by, accessKey, false)
}

// ResumeKey enables an applicant's key. A pending one is approved with the permissions that it asked for.
func (l *Ledger) ResumeKey(ctx context.Context, by domain.Actor, accessKey string) error {
	return l.switchApplicantKey(ctx, by, accessKey, true)
}

func (l *Ledger) switchApplicantKey(ctx context.Context, by domain.Actor, accessKey string, enabled bool) error {
	id, err := l.applicantKey(ctx, accessKey)
	if err == nil {
		_, err = l.SwitchKey(ctx, by, id, enabled)
	}
	return err
}
