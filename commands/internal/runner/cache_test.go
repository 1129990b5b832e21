package runner

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"keyledger/domain"
)

func TestTheCacheKeepsToItsBudgetAndABusyAccountStays(t *testing.T) {
	c, now := newCache(100), time.Now()
	use := func(id domain.AccountID, size int64) (kept string) {
		c.put(&resident{id: id}, size, now)
		for _, name := range "abcde" {
			if c.get(domain.AccountID(name)) != nil {
				kept += string(name)
			}
		}
		return kept
	}
	for _, id := range []domain.AccountID{"a", "b", "c"} {
		use(id, 45)
	}
	assert.Equal(t, "abcd", use("d", 45), "busy ones may pass the budget")
	assert.Equal(t, "bcde", use("e", 45), "but not twice the budget")
	now = now.Add(busyFor)
	assert.Equal(t, "be", use("b", 40), "idle ones go, oldest first")
	assert.EqualValues(t, 85, c.size())
	assert.Equal(t, "be", use("e", 1000), "a huge one evicts no more than its share")
	assert.Equal(t, "abe", use("a", 1), "and is not evicted for a small one")
}
