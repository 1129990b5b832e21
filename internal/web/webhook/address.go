package webhook

import (
	"context"
	"errors"
	"net"
	"net/http"
	"net/netip"
	"net/url"
	"regexp"
	"slices"
	"syscall"
	"time"

	"golang.org/x/net/idna"

	"keyledger/domain/settings"
)

const lookUpTimeout = 2 * time.Second

var errLinkLocal = errors.New("the receiver's address is link-local, which is refused")

// checkDial sees the address that is about to be connected to, so no answer from DNS can get round it.
func checkDial(_, address string, _ syscall.RawConn) error {
	target, err := netip.ParseAddrPort(address)
	if err == nil && settings.LinkLocal(target.Addr()) {
		return errLinkLocal
	}
	return err
}

// chooseProxy checks a receiver that is reached through a proxy, where checkDial sees only the proxy's address.
func chooseProxy(request *http.Request) (*url.URL, error) {
	proxy, err := http.ProxyFromEnvironment(request)
	if proxy == nil {
		return nil, err
	}
	return proxy, checkHost(request.Context(), request.URL.Hostname(), net.DefaultResolver.LookupNetIP)
}

type lookUp func(ctx context.Context, network, host string) ([]netip.Addr, error)

// checkHost lets a name pass that cannot be resolved here, since on many networks only the proxy can do that.
func checkHost(ctx context.Context, host string, resolve lookUp) error {
	ctx, cancel := context.WithTimeout(ctx, lookUpTimeout)
	defer cancel()
	// net/http gives the proxy this spelling, in which wide digits and letters are plain ones.
	if plain, err := idna.Lookup.ToASCII(host); err == nil {
		host = plain
	}
	addresses, err := resolve(ctx, "ip", host)
	if slices.ContainsFunc(addresses, settings.LinkLocal) {
		return errLinkLocal
	}
	if err != nil && endsInNumber.MatchString(host) {
		return &net.DNSError{Err: "neither a name nor a plain address", Name: host}
	}
	return nil
}

// endsInNumber matches hosts such as 0x7f.1, which a proxy may read as an address.
var endsInNumber = regexp.MustCompile(`(?i)(^|\.)(\d+|0x[0-9a-f]*)\.?$`)
