//go:build unix

package relay

import (
	"errors"
	"net"
	"syscall"
)

// nothingWaits reports whether a read would have to wait. Go's sockets do not block, so it returns at once.
func nothingWaits(socket *net.TCPConn) (nothing bool) {
	raw, err := socket.SyscallConn()
	return err == nil && raw.Control(func(fd uintptr) {
		_, err := syscall.Read(int(fd), make([]byte, 1))
		nothing = errors.Is(err, syscall.EAGAIN)
	}) == nil && nothing
}
