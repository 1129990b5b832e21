package account

import (
	"container/heap"
	"time"
)

type expirer interface{ expiry() time.Time }

// Expiring is a [Table] whose rows end by themselves.
type Expiring[K comparable, V expirer] struct {
	Table[K, V]
	// due is only a hint of where to look: it may also list rows that have gone.
	due deadlines[K]
}

func (e *Expiring[K, V]) add(key K, value V) {
	e.index()
	e.set(key, value)
	heap.Push(&e.due, deadline[K]{value.expiry().UnixMicro(), key})
}

// next returns a row that has ended by now. The caller removes it.
func (e *Expiring[K, V]) next(now time.Time) (key K, value V, found bool) {
	e.index()
	for len(e.due) > 0 && e.due[0].unixMicro <= now.UnixMicro() {
		key = heap.Pop(&e.due).(deadline[K]).key
		if value, found = e.Get(key); found && !value.expiry().After(now) {
			return key, value, true
		}
	}
	return key, value, false
}

// index builds the hints after a snapshot is loaded, and when most of them are of rows long gone.
func (e *Expiring[K, V]) index() {
	if len(e.due) >= e.Len() && len(e.due) <= 2*e.Len()+64 {
		return
	}
	e.due = make(deadlines[K], 0, e.Len())
	for key, value := range e.All() {
		e.due = append(e.due, deadline[K]{value.expiry().UnixMicro(), key})
	}
	heap.Init(&e.due)
}

func (e *Expiring[K, V]) revert() {
	e.Table.revert()
	for _, row := range e.undo {
		if row.exists {
			heap.Push(&e.due, deadline[K]{row.value.expiry().UnixMicro(), row.key})
		}
	}
}

type deadline[K any] struct {
	unixMicro int64
	key       K
}

type deadlines[K any] []deadline[K]

func (d *deadlines[K]) Len() int           { return len(*d) }
func (d *deadlines[K]) Less(i, j int) bool { return (*d)[i].unixMicro < (*d)[j].unixMicro }
func (d *deadlines[K]) Swap(i, j int)      { (*d)[i], (*d)[j] = (*d)[j], (*d)[i] }
func (d *deadlines[K]) Push(item any)      { *d = append(*d, item.(deadline[K])) }

func (d *deadlines[K]) Pop() any {
	last := (*d)[len(*d)-1]
	*d = (*d)[:len(*d)-1]
	return last
}
