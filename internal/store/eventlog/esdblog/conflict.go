package esdblog

import (
	"errors"
	"math"
	"regexp"
	"strconv"
	"time"

	"github.com/EventStore/EventStore-Client-Go/v4/esdb"

	"keyledger/internal/store/eventlog"
)

// The server checks a write against others that it has not committed yet, and which no reader can see. So
// a write that loses waits here until the winner can be read.

var errUncommitted = errors.New("a write that came first has not been committed")

// revisionFound is in the text of the client's error, and nowhere else. A missing stream has none.
var revisionFound = regexp.MustCompile(`but got '(\d+)'`)

// lostAppend returns [eventlog.ErrConflict] once the stream can be read as the server's refusal describes it.
func (l *Log) lostAppend(c call, name string, refusal error) error {
	found := revisionFound.FindStringSubmatch(refusal.Error())
	if found == nil {
		return eventlog.ErrConflict
	}
	revision, err := strconv.ParseInt(found[1], 10, 64)
	if err != nil {
		return err
	}
	return l.lostTo(c, name, revision)
}

// lostToTombstone returns the server's word that a stream is deleted, once its readers get that too.
func (l *Log) lostToTombstone(c call, name string) error { return l.lostTo(c, name, math.MaxInt64) }

// lostTo returns [eventlog.ErrConflict] once a revision can be read, or else the error of the read.
func (l *Log) lostTo(c call, name string, revision int64) error {
	deadline := time.After(c.patience / 2)
	for pause := time.Millisecond; ; pause = min(2*pause, 50*time.Millisecond) {
		switch events, err := l.last(c, name); {
		case err != nil:
			return err
		case len(events) > 0 && events[0].Revision >= revision:
			return eventlog.ErrConflict
		}
		select {
		case <-time.After(pause):
		case <-deadline:
			return errUncommitted
		case <-c.ctx.Done():
			return c.ctx.Err()
		}
	}
}

func deleted(err error) bool { return is(err, esdb.ErrorCodeStreamDeleted) }
