package password

import (
	"context"
	"runtime"
	"time"

	"keyledger/internal/store/throttle"
)

var hashes = throttle.Hashes(runtime.GOMAXPROCS(0))

type callerKey struct{}

// For returns a context whose hashes wait behind those of the same caller. Callers take turns, so
// one who sends hundreds delays the others by one.
func For(ctx context.Context, caller string) context.Context {
	return context.WithValue(ctx, callerKey{}, caller)
}

func inTurn(ctx context.Context, turns *throttle.Slots, hash func()) error {
	caller, _ := ctx.Value(callerKey{}).(string)
	release, err := turns.Await(ctx, caller, throttle.Everyone)
	if err != nil {
		return err
	}
	began := time.Now()
	hash()
	time.AfterFunc(throttle.HashRest(time.Since(began), turns.Taken()), release)
	return nil
}
