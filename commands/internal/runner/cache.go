package runner

import (
	"container/list"
	"sync"
	"time"

	"keyledger/domain"
)

const (
	// defaultCacheBytes has room for about 300,000 keys.
	defaultCacheBytes = 384 << 20
	// busyFor is how long an account counts as busy after a command.
	busyFor = 10 * time.Second
)

// cache keeps accounts in memory within a budget, and lets the least recently used go first. Loading a
// large account again costs its callers far more than its memory does, so busy ones may take up to twice
// the budget. One that is larger than half of it counts as half, or it and the others would evict each other
// in turn. A general cache promises neither.
type cache struct {
	budget int64

	mu      sync.Mutex
	entries map[domain.AccountID]*list.Element
	// order has the latest at its front.
	order list.List
	bytes int64
}

type cached struct {
	*resident
	size   int64
	usedAt time.Time
}

func newCache(budget int64) *cache {
	return &cache{budget: budget, entries: map[domain.AccountID]*list.Element{}}
}

func (c *cache) get(id domain.AccountID) *resident {
	c.mu.Lock()
	defer c.mu.Unlock()
	if entry := c.entries[id]; entry != nil {
		return entry.Value.(*cached).resident
	}
	return nil
}

// put keeps an account that has just been used.
func (c *cache) put(a *resident, size int64, now time.Time) {
	c.mu.Lock()
	defer c.mu.Unlock()
	entry := c.entries[a.id]
	if entry == nil {
		entry = c.order.PushFront(&cached{})
		c.entries[a.id] = entry
	}
	c.order.MoveToFront(entry)
	kept, size := entry.Value.(*cached), min(size, c.budget/2)
	c.bytes += size - kept.size
	*kept = cached{a, size, now}
	for c.bytes > c.budget && c.order.Len() > 1 {
		oldest := c.order.Back().Value.(*cached)
		if now.Sub(oldest.usedAt) < busyFor && c.bytes-c.budget <= c.budget {
			return
		}
		c.bytes -= oldest.size
		c.order.Remove(c.entries[oldest.id])
		delete(c.entries, oldest.id)
	}
}

func (c *cache) size() int64 {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.bytes
}
