package webhook

import (
	"context"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"net/netip"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"keyledger/domain/settings"
)

// The checks are called by themselves, so that a broken one could not lead to a connection.
func TestLinkLocalAddressesAreRefused(t *testing.T) {
	control := newDialer().Control
	for _, host := range []string{"169.254.0.1", "169.254.200.7", "[fe80::1]", "[fe80::1%eth0]", "[::ffff:169.254.0.1]", "[64:ff9b::a9fe:1]", "[ff02::1]"} {
		require.ErrorIs(t, control("tcp", host+":80", nil), errLinkLocal, host)
		require.ErrorContains(t, settings.CheckWebhookURL("http://"+strings.ReplaceAll(host, "%", "%25")+"/"), "link-local", host)
	}
	for _, host := range []string{"127.0.0.1", "10.1.2.3", "192.168.0.9", "[::1]", "[fd12::1]"} {
		require.NoError(t, control("tcp", host+":80", nil), host)
		require.NoError(t, settings.CheckWebhookURL("https://user:word@"+host+":8443/a?b=c"), host)
	}
}

func TestAReceiverBehindAProxyIsCheckedByItsName(t *testing.T) {
	resolve := func(_ context.Context, _, host string) ([]netip.Addr, error) {
		switch host {
		case "near.test":
			return []netip.Addr{netip.MustParseAddr("10.1.2.3"), netip.MustParseAddr("169.254.0.1")}, nil
		case "far.test", "10.1.2.3":
			return []netip.Addr{netip.MustParseAddr("10.1.2.3")}, nil
		}
		return nil, &net.DNSError{IsNotFound: true}
	}
	require.ErrorIs(t, checkHost(t.Context(), "near.test", resolve), errLinkLocal)
	require.ErrorIs(t, checkHost(t.Context(), "ｎｅａｒ。test", resolve), errLinkLocal)
	for _, host := range []string{"2851995649", "0xA9FE0001", "169.254.1", "0251.0376.0.1."} {
		require.Error(t, checkHost(t.Context(), host, resolve), host)
	}
	for _, host := range []string{"far.test", "10.1.2.3", "known-only-to-the-proxy.test", "web1"} {
		require.NoError(t, checkHost(t.Context(), host, resolve), host)
	}
}

func TestAFailureIsExplainedInOurOwnWords(t *testing.T) {
	hanging := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
		_, _ = io.Copy(io.Discard, r.Body)
		<-r.Context().Done()
	}))
	defer hanging.Close()
	untrusted := httptest.NewTLSServer(http.NotFoundHandler())
	defer untrusted.Close()
	closed := httptest.NewServer(http.NotFoundHandler())
	closed.Close()
	client := NewClient()
	defer client.Close()
	for _, c := range []struct {
		url, problem string
		patience     time.Duration
	}{
		{hanging.URL, "did not answer in time", 50 * time.Millisecond},
		{strings.Replace(hanging.URL, "http", "https", 1), "speaks plain HTTP", time.Minute},
		{untrusted.URL, "certificate", time.Minute},
		{closed.URL, "refused the connection", time.Minute},
	} {
		ctx, cancel := context.WithTimeout(t.Context(), c.patience)
		answer := client.Send(ctx, Receiver{c.url + "/private", []string{"whsec_c2VjcmV0"}}, "msg_1", []byte("{}"), time.Now())
		cancel()
		require.Contains(t, answer.Problem, c.problem)
		require.NotRegexp(t, `private|127\.0`, answer.Problem)
		require.Zero(t, answer.Status)
	}
}
