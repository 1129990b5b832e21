package webhook

import (
	"errors"
	"net/netip"
	"net/url"
	"strconv"
	"syscall"

	"keyledger/domain"
)

const maxURL = 2048

var errLinkLocal = errors.New("the receiver's address is link-local, which is refused")

// nat64 holds the IPv6 addresses that a gateway turns into the IPv4 address in their last four bytes.
var nat64 = netip.MustParsePrefix("64:ff9b::/96")

// CheckURL accepts the URL of a receiver. A host's name is not looked up: what it leads to is checked at
// each connection. The error never repeats the URL, which may hold a secret.
func CheckURL(text string) error {
	if err := domain.CheckText("url", text, maxURL); err != nil {
		return err
	}
	parsed, err := url.Parse(text)
	if err != nil || (parsed.Scheme != "http" && parsed.Scheme != "https") || parsed.Hostname() == "" {
		return domain.InvalidField("url", "must be a whole http or https URL")
	}
	if port, err := strconv.ParseUint(parsed.Port(), 10, 16); parsed.Port() != "" && (err != nil || port == 0) {
		return domain.InvalidField("url", "must have a port from 1 to 65535")
	}
	if address, err := netip.ParseAddr(parsed.Hostname()); err == nil && linkLocal(address) {
		return domain.InvalidField("url", "must not be a link-local address")
	}
	return nil
}

// checkDial sees the address that is about to be connected to, so no answer from DNS can get round it.
func checkDial(_, address string, _ syscall.RawConn) error {
	target, err := netip.ParseAddrPort(address)
	if err == nil && linkLocal(target.Addr()) {
		return errLinkLocal
	}
	return err
}

// linkLocal addresses are where clouds hand a machine its credentials.
func linkLocal(address netip.Addr) bool {
	if address = address.WithZone("").Unmap(); nat64.Contains(address) {
		address = netip.AddrFrom4([4]byte(address.AsSlice()[12:]))
	}
	return address.IsLinkLocalUnicast() || address.IsLinkLocalMulticast()
}
