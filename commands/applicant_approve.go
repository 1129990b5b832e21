package commands

import (
	"context"

	"keyledger/domain"
	"keyledger/domain/account"
)

// ApproveKey sets the permissions and the status of an applicant's key, in one step.
func (l *Ledger) ApproveKey(ctx context.Context, by domain.Actor, accessKey string, mask account.PermissionMask, status account.Status) error {
	permissions, err := mask.Permissions("permission")
	if err != nil {
		return err
	}
	id, err := l.applicantKey(ctx, accessKey)
	if err != nil {
		return err
	}
	terms := account.KeyPatch{LimitsPatch: account.LimitsPatch{Permissions: domain.To(permissions)}}
	_, err = l.ChangeKey(ctx, by, id, KeyChange{Status: domain.To(status), Terms: terms})
	return err
}
