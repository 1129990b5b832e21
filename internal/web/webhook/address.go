package webhook

import (
	"errors"
	"net/netip"
	"syscall"

	"keyledger/domain/settings"
)

var errLinkLocal = errors.New("the receiver's address is link-local, which is refused")

// checkDial sees the address that is about to be connected to, so no answer from DNS can get round it.
func checkDial(_, address string, _ syscall.RawConn) error {
	target, err := netip.ParseAddrPort(address)
	if err == nil && settings.LinkLocal(target.Addr()) {
		return errLinkLocal
	}
	return err
}
