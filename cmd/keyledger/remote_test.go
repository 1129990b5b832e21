package main

import (
	"os"
	"testing"

	"github.com/stretchr/testify/require"

	"keyledger/domain"
	"keyledger/internal/app/node"
)

// Making a client sends nothing, so these addresses are only text.
func TestKeptTokensAreForTheLocalServerAlone(t *testing.T) {
	t.Setenv("KEYLEDGER_ADMIN_TOKEN", "")
	data := t.TempDir()
	require.NoError(t, os.WriteFile(node.Storage{Data: data}.SecretsFile(), []byte("KEYLEDGER_ADMIN_TOKEN=kept\n"), 0o600))

	_, err := remoteFlags{URL: "https://ledger.example.com", Data: data}.connect(domain.Admin)
	require.ErrorContains(t, err, "give the token of https://ledger.example.com with --token")
	_, err = remoteFlags{URL: "http://localhost:8080", Data: data}.connect(domain.Admin)
	require.NoError(t, err)
}
