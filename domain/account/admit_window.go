package account

import (
	"sort"
	"time"
)

const rateSpan = time.Minute

// Window remembers when a key was admitted in the last minute.
type Window struct {
	Count int64 `json:"count,omitzero"`
	// Marks is only appended to and cut at the front, so a copy of a Window stays true.
	Marks []mark `json:"marks,omitzero"`
}

// mark dates the admissions from number First up to the next mark's.
type mark struct {
	UnixMicro int64 `json:"at"`
	First     int64 `json:"first"`
}

// record notes an admission. With no rate in force it is dated at the end of its second: that caps
// the marks at 61, and a rate set later errs towards refusing by under a second.
func (w *Window) record(at time.Time, exact bool) {
	now := at.UnixMicro()
	for len(w.Marks) > 0 && w.Marks[0].UnixMicro <= now-rateSpan.Microseconds() {
		w.Marks = w.Marks[1:]
	}
	if !exact {
		now = at.Add(time.Second - time.Microsecond).Truncate(time.Second).UnixMicro()
	}
	if len(w.Marks) == 0 || w.Marks[len(w.Marks)-1].UnixMicro < now {
		w.Marks = append(w.Marks, mark{now, w.Count})
	}
	w.Count++
}

// wait returns how long until one more admission would keep within the rate.
func (w *Window) wait(rate int64, now time.Time) time.Duration {
	if rate == 0 {
		return rateSpan
	}
	oldest := w.Count - rate
	after := sort.Search(len(w.Marks), func(i int) bool { return w.Marks[i].First > oldest })
	if after == 0 {
		return 0
	}
	return max(0, time.UnixMicro(w.Marks[after-1].UnixMicro).Add(rateSpan).Sub(now))
}

// turnBack moves the admissions that are dated after now to now, so that they count for one more minute.
func (w *Window) turnBack(now time.Time) {
	later := sort.Search(len(w.Marks), func(i int) bool { return w.Marks[i].UnixMicro > now.UnixMicro() })
	if later < len(w.Marks) {
		w.Marks = append(w.Marks[:later:later], mark{now.UnixMicro(), w.Marks[later].First})
	}
}
