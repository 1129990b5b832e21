package account

import (
	"strconv"

	"keyledger/domain"
)

// PermissionMask is an applicant's permissions as one number. Each set bit permits the resource that is
// named by the bit's value: "1", "2", "4" and so on.
type PermissionMask int64

const (
	// AllPermissions is the mask that permits everything.
	AllPermissions PermissionMask = 0
	// NoBitPermitted stands for a list that names no bit, which 0 would pass off as everything. It is
	// reported, and never accepted.
	NoBitPermitted PermissionMask = -1
)

// Permissions returns what the mask permits. field names the mask in an error.
func (m PermissionMask) Permissions(field string) (Permissions, error) {
	if err := domain.CheckCount(field, new(int64(m))); err != nil {
		return nil, err
	}
	var permissions Permissions
	for bit := PermissionMask(1); bit <= m; bit <<= 1 {
		if m&bit != 0 {
			permissions = append(permissions, Permission{Resource: bit.resource()})
		}
	}
	return permissions, nil
}

func (m PermissionMask) resource() string { return strconv.FormatInt(int64(m), 10) }

// Mask returns the bits whose resources the list names.
func (p Permissions) Mask() PermissionMask {
	if p == nil {
		return AllPermissions
	}
	var mask PermissionMask
	for _, granted := range p {
		number, _ := strconv.ParseInt(granted.Resource, 10, 64)
		if bit := PermissionMask(number); bit > 0 && bit <= domain.MaxCount && bit&(bit-1) == 0 && bit.resource() == granted.Resource {
			mask |= bit
		}
	}
	if mask == 0 {
		return NoBitPermitted
	}
	return mask
}
