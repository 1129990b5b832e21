package commands

import (
	"context"

	"keyledger/domain"
)

// ApproveKey sets the permissions and the status of an applicant's key, in one step.
func (l *Ledger) ApproveKey(ctx context.Context, by domain.Actor, accessKey string, mask domain.PermissionMask, status domain.Status) error {
	permissions, err := mask.Permissions("permission")
	if err != nil {
		return err
	}
	id, err := l.applicantKey(ctx, accessKey)
	if err != nil {
		return err
	}
	terms := domain.KeyPatch{LimitsPatch: domain.LimitsPatch{Permissions: domain.To(permissions)}}
	_, err = l.ChangeKey(ctx, by, id, KeyChange{Status: domain.To(status), Terms: terms})
	return err
}
