package httpio

import (
	"net/http"
	"net/netip"
	"slices"
	"strings"

	"keyledger/domain"
)

var (
	crossOrigin  = http.NewCrossOriginProtection()
	errCrossSite = &domain.Error{Kind: domain.Forbidden, Code: "CROSS_SITE", Problem: "a browser may not send this request from another site"}
)

// CheckSameSite refuses a request, other than a GET, that a browser sends on behalf of another site.
func CheckSameSite(r *http.Request) error {
	if crossOrigin.Check(r) != nil {
		return errCrossSite
	}
	return nil
}

// Proxies are the networks whose X-Forwarded-For and X-Forwarded-Proto are believed.
type Proxies []netip.Prefix

func (p Proxies) trust(address netip.Addr) bool {
	return slices.ContainsFunc(p, func(network netip.Prefix) bool { return network.Contains(address) })
}

func peer(r *http.Request) netip.Addr {
	address, _ := netip.ParseAddrPort(r.RemoteAddr)
	return address.Addr().Unmap().WithZone("")
}

// Client returns the caller's address: the nearest one that is not a trusted proxy's.
func (p Proxies) Client(r *http.Request) netip.Addr {
	client := peer(r)
	hops := strings.Split(strings.Join(r.Header.Values("X-Forwarded-For"), ","), ",")
	for _, hop := range slices.Backward(hops) {
		before, err := netip.ParseAddr(strings.TrimSpace(hop))
		if err != nil || !p.trust(client) {
			break
		}
		client = before.Unmap().WithZone("")
	}
	return client
}

// Secure reports whether the caller used HTTPS.
func (p Proxies) Secure(r *http.Request) bool {
	return r.TLS != nil || (p.trust(peer(r)) && r.Header.Get("X-Forwarded-Proto") == "https")
}
