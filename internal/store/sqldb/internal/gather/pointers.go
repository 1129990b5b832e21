package gather

import (
	"unsafe"

	"modernc.org/libc"
	"modernc.org/libc/sys/types"
)

// The driver is C translated to Go, in which every pointer is a uintptr to memory that the collector does not
// own. These are all the conversions between the two.

func at[T any](address uintptr) *T { return *(**T)(unsafe.Pointer(&address)) } //nolint:gosec // See above.

func addressOf[T any](value *T) uintptr { return uintptr(unsafe.Pointer(value)) } //nolint:gosec // See above.

// allocate returns nil if there is no memory. T must hold no Go pointer.
func allocate[T any](tls *libc.TLS) *T {
	return at[T](libc.Xcalloc(tls, 1, types.Size_t(unsafe.Sizeof(*new(T)))))
}

// A pointer to a function is the Go func value, as in the driver's own callbacks.
func function[F any](pointer uintptr) F { return *(*F)(unsafe.Pointer(&pointer)) } //nolint:gosec // See above.

// pointerTo takes only a declared function, since a closure could be collected.
func pointerTo[F any](declared F) uintptr { return *(*uintptr)(unsafe.Pointer(&declared)) } //nolint:gosec // See above.
