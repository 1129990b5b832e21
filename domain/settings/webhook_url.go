package settings

import (
	"net/netip"
	"strconv"

	"keyledger/domain"
)

const maxWebhookURL = 2048

// nat64 holds the IPv6 addresses that a gateway turns into the IPv4 address in their last four bytes.
var nat64 = netip.MustParsePrefix("64:ff9b::/96")

// CheckWebhookURL accepts the URL of a receiver. It looks up no host name, so the sender must also check
// the address of each connection with [LinkLocal]. The error never repeats the URL, which may hold a secret.
func CheckWebhookURL(text string) error {
	if err := domain.CheckText("url", text, maxWebhookURL); err != nil {
		return err
	}
	target, ok := domain.ParseHTTPURL(text)
	if !ok {
		return domain.InvalidField("url", "must be a whole http or https URL")
	}
	if port, err := strconv.ParseUint(target.Port(), 10, 16); target.Port() != "" && (err != nil || port == 0) {
		return domain.InvalidField("url", "must have a port from 1 to 65535")
	}
	if address, err := netip.ParseAddr(target.Hostname()); err == nil && LinkLocal(address) {
		return domain.InvalidField("url", "must not be a link-local address")
	}
	return nil
}

// LinkLocal reports whether an address is of the kind at which clouds hand a machine its credentials.
// No webhook may be sent to one.
func LinkLocal(address netip.Addr) bool {
	if address = address.WithZone("").Unmap(); nat64.Contains(address) {
		address = netip.AddrFrom4([4]byte(address.AsSlice()[12:]))
	}
	return address.IsLinkLocalUnicast() || address.IsLinkLocalMulticast()
}
