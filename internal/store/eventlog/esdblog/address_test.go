package esdblog

import (
	"fmt"
	"net/url"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"keyledger/internal/testrig/esdbserver"
)

func TestAURLIsReadAsItIsWritten(t *testing.T) {
	a, err := parseAddress("esdb://admin:p%40ss,%2F+@a.example.com:1,b.example.com/?STREAMPREFIX=books&nodePreference=Leader&defaultDeadline=x")
	require.NoError(t, err)
	assert.Equal(t, "admin", a.client.Username)
	assert.Equal(t, "p@ss,/+", a.client.Password)
	assert.Equal(t, "[a.example.com:1 b.example.com:2113]", fmt.Sprint(a.client.GossipSeeds))
	assert.False(t, a.client.DisableTLS)
	assert.Nil(t, a.client.DefaultDeadline)
	assert.Equal(t, "books.keyring", a.names.onServer("keyring", 0))
}

func TestABadURLIsRefusedWithoutItsPassword(t *testing.T) {
	for text, want := range map[string]string{
		"esdb://":                                     "looks like",
		"esdb://admin:hidden":                         "looks like",
		"esdb://admin:hidden@":                        "looks like",
		"esdb://admin@example.com":                    "looks like",
		"esdb://admin:hidden%zz@example.com":          "looks like",
		"esdb://admin:1?hidden@example.com":           "looks like",
		"esdb://admin:hidden@example.com:port":        "looks like",
		"esdb://admin:hidden@example.com/path":        "looks like",
		"esdb://a:hidden@example.com?tls=perhaps":     "true or false",
		"esdb://a:hidden@example.com?tlsCaFile=/none": "no such file",
		"esdb://example.com?streamPrefx=books":        `"streamPrefx" is not a known setting`,
		"esdb://example.com?streamPrefix=a.b":         "streamPrefix must be",
		"esdb://example.com?streamPrefix=":            "streamPrefix must be",
		"esdb://example.com?tls=true&TLS=false":       "given twice",
		"esdb://example.com?nodePreference=follower":  "must be leader",
		"esdb://example.com?userCertFile=user.pem":    "userKeyFile",
	} {
		_, err := parseAddress(text)
		require.ErrorContains(t, err, want, text)
		assert.NotContains(t, err.Error(), "hidden")
	}
}

func TestASecureClusterNeedsItsCertificateAndItsPassword(t *testing.T) {
	const password = "hidden/@,?"
	cluster, certificate := esdbserver.StartSecure(t, 2, "admin", password)
	at := func(password, settings string) string {
		return fmt.Sprintf("esdb://%s@%s,%s?%s", url.UserPassword("admin", password), cluster.Nodes[1].Addr(), cluster.Nodes[0].Addr(), settings)
	}
	trusting := "tlsCaFile=" + url.QueryEscape(certificate)
	log := open(t, at(password, trusting))
	sent := put(t, log, "a", 0, 1)
	feed := log.Subscribe(0)
	defer feed.Close()
	assert.Equal(t, sent, plain(follow(t, log, feed)))
	require.NoError(t, log.Erase(t.Context(), "a", sent[0].ID))

	for text, want := range map[string]string{
		at("hidden too", trusting): "authentication failed",
		at(password, ""):           "certificate",
		at(password, "tls=false"):  "connect to EventStoreDB at 127.0.0.1:",
	} {
		_, err := Open(t.Context(), text)
		require.ErrorContains(t, err, want)
		assert.NotContains(t, err.Error(), "hidden")
	}
}

func TestAServerThatIsTooOldIsRefused(t *testing.T) {
	cluster := esdbserver.Start(t, 1)
	cluster.SetVersion("21.10.11")
	_, err := Open(t.Context(), cluster.URL())
	require.ErrorContains(t, err, "version 23 or later")
}
