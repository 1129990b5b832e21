//go:build !unix

package relay

import (
	"errors"
	"net"
	"os"
	"time"
)

// nothingWaits reports whether a read would have to wait, by letting one wait a moment.
func nothingWaits(socket *net.TCPConn) bool {
	_ = socket.SetReadDeadline(time.Now().Add(time.Millisecond))
	_, err := socket.Read(make([]byte, 1))
	return errors.Is(err, os.ErrDeadlineExceeded) && socket.SetReadDeadline(time.Time{}) == nil
}
