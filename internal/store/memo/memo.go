// Package memo remembers a bounded number of values in one node's memory.
package memo

import (
	"time"

	"github.com/maypok86/otter/v2"
)

// Cache may forget any value at any time. It is safe for concurrent use.
//
// It is an interface for the sake of build times: a package that can see an otter cache in a field of
// another package's struct compiles all of otter again.
type Cache[K comparable, V any] interface {
	Get(key K) (value V, found bool)
	Set(key K, value V)
	// Add sets a value unless there is one, and returns the one that is there then.
	Add(key K, value V) V
	// Update replaces a value in one step. change gets the zero value if there is none.
	Update(key K, change func(V) V)
	Forget(key K)
}

// New returns a cache of at most size values. Unless life is zero, each goes that long after it was written.
func New[K comparable, V any](size int, life time.Duration) Cache[K, V] {
	options := otter.Options[K, V]{MaximumSize: size}
	if life > 0 {
		options.ExpiryCalculator = otter.ExpiryWriting[K, V](life)
	}
	return cache[K, V]{otter.Must(&options)}
}

type cache[K comparable, V any] struct{ values *otter.Cache[K, V] }

func (c cache[K, V]) Get(key K) (V, bool) { return c.values.GetIfPresent(key) }
func (c cache[K, V]) Set(key K, value V)  { c.values.Set(key, value) }
func (c cache[K, V]) Forget(key K)        { c.values.Invalidate(key) }

func (c cache[K, V]) Add(key K, value V) V {
	value, _ = c.values.SetIfAbsent(key, value)
	return value
}

func (c cache[K, V]) Update(key K, change func(V) V) {
	c.values.Compute(key, func(old V, _ bool) (V, otter.ComputeOp) { return change(old), otter.WriteOp })
}
