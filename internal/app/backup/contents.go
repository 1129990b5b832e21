package backup

import (
	"fmt"

	"keyledger/domain"
	"keyledger/domain/account"
	"keyledger/domain/upstream"
	"keyledger/internal/store/eventlog"
	"keyledger/internal/store/history"
)

// Summary says how much a backup holds.
type Summary struct{ Events, Accounts int64 }

func (s Summary) String() string {
	return count(s.Events, "event") + " of " + count(s.Accounts, "account")
}

func count(n int64, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprint(n, " ", noun)
}

// contents follows a history as it goes into or comes out of a file, and checks it on the way.
type contents struct {
	Summary
	tips history.Tips
	// live has each account that has been opened, and is false once it has been erased.
	live map[domain.AccountID]bool
	// upstreams say which credentials are in use.
	upstreams upstream.Upstreams
	// unfinished is the stream whose command has more events to come, and commandBytes its size so far.
	unfinished   string
	commandBytes int
}

func newContents() contents {
	return contents{tips: history.Tips{}, live: map[domain.AccountID]bool{}}
}

func (c *contents) follow(stored *eventlog.Stored) (*history.Event, error) {
	if err := c.tips.Follow(stored); err != nil {
		return nil, err
	}
	event, err := history.Decode(stored)
	if err != nil {
		return nil, err
	}
	if c.unfinished != "" && c.unfinished != stored.Stream {
		return nil, c.checkWhole()
	}
	if c.commandBytes += stored.Size(); c.commandBytes > history.MaxCommandBytes {
		return nil, fmt.Errorf("stream %s, revision %d: the command is too large", stored.Stream, stored.Revision)
	}
	if c.unfinished = stored.Stream; event.End {
		c.unfinished, c.commandBytes = "", 0
	}
	c.Events++
	switch accountID, _ := history.AccountOf(stored.Stream); event.Data.(type) {
	case *account.AccountOpened:
		c.live[accountID] = true
		c.Accounts++
	case *account.AccountErased:
		c.live[accountID] = false
	case *upstream.UpstreamSet, *upstream.UpstreamDeleted:
		c.upstreams = c.upstreams.Evolve([]domain.Event{event.Data})
	}
	return event, nil
}

// credentialStreams returns those of the credentials that are in use.
func (c *contents) credentialStreams() (streams []string) {
	for _, id := range c.upstreams.IDs() {
		streams = append(streams, history.CredentialStream(c.upstreams.Get(id).CredentialID))
	}
	return streams
}

func (c *contents) checkWhole() error {
	if c.unfinished != "" {
		return fmt.Errorf("stream %s stops in the middle of a command", c.unfinished)
	}
	return nil
}
