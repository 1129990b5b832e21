package account_test

import (
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"keyledger/domain"
	"keyledger/domain/account"
)

func TestAMaskSurvivesBeingStoredAsPermissions(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		mask := account.PermissionMask(rapid.Int64Range(0, domain.MaxCount).Draw(t, "mask"))
		permissions, err := mask.Permissions("permission")
		require.NoError(t, err)
		require.Equal(t, mask, permissions.Mask())
	})
}

func TestAListThatNamesNoBitIsNotMistakenForEverything(t *testing.T) {
	require.Equal(t, account.NoBitPermitted, account.Permissions{}.Mask())
	for _, resource := range []string{"claude", "0", "3", "-4", "04", "+4", "9007199254740992", "99999999999999999999"} {
		require.Equal(t, account.NoBitPermitted, account.Permissions{{Resource: resource}}.Mask(), resource)
		require.EqualValues(t, 2, account.Permissions{{Resource: resource}, {Resource: "2"}}.Mask(), resource)
	}
}
