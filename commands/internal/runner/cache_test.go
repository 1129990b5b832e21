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
		c.put(&account{id: id}, size, now)
		for _, name := range "abcde" {
			if c.get(domain.AccountID(name)) != nil {
				kept += string(name)
			}
		}
		return kept
	}
	use("a", 60)
	use("b", 60)
	assert.Equal(t, "abc", use("c", 60), "busy ones may pass the budget")
	assert.Equal(t, "bcd", use("d", 60), "but not twice the budget")
	now = now.Add(busyFor)
	assert.Equal(t, "bd", use("b", 40), "idle ones go, oldest first")
	assert.EqualValues(t, 100, c.size())
	assert.Equal(t, "e", use("e", 1000), "the latest stays, whatever its size")
}
