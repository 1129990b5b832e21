package domain_test

import (
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"keyledger/domain"
)

func TestAMaskSurvivesBeingStoredAsPermissions(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		mask := domain.PermissionMask(rapid.Int64Range(0, domain.MaxCount).Draw(t, "mask"))
		permissions, err := mask.Permissions("permission")
		require.NoError(t, err)
		require.Equal(t, mask, permissions.Mask())
	})
}

func TestAListThatNamesNoBitIsNotMistakenForEverything(t *testing.T) {
	require.Equal(t, domain.NoBitPermitted, domain.Permissions{}.Mask())
	for _, resource := range []string{"claude", "0", "3", "-4", "04", "+4", "9007199254740992", "99999999999999999999"} {
		require.Equal(t, domain.NoBitPermitted, domain.Permissions{{Resource: resource}}.Mask(), resource)
		require.EqualValues(t, 2, domain.Permissions{{Resource: resource}, {Resource: "2"}}.Mask(), resource)
	}
}
