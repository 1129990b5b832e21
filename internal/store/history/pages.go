package history

import (
	"context"
	"iter"
	"slices"

	"keyledger/internal/store/eventlog"
)

// PageSize is the most events in one of [Pages].
const PageSize = 1000

// pagesAhead is how many pages are read and decoded before they are asked for.
const pagesAhead = 8

// Pages is a history in order, some events at a time. It ends after an error.
type Pages = iter.Seq2[[]eventlog.Stored, error]

// Between returns the events of the [Chained] streams after one position, up to and including another.
func Between(ctx context.Context, log eventlog.Log, after, until eventlog.Position) Pages {
	return func(yield func([]eventlog.Stored, error) bool) {
		for at := after; at < until; {
			page, err := log.ReadAll(ctx, at, PageSize)
			if err != nil {
				yield(nil, err)
				return
			}
			if page.End <= at {
				return
			}
			at = page.End
			events := slices.DeleteFunc(page.Events, func(e eventlog.Stored) bool { return e.Position > until || !Chained(e.Stream) })
			if len(events) > 0 && !yield(events, nil) {
				return
			}
		}
	}
}

// Entry is a stored event with the outcome of [Decode].
type Entry struct {
	*eventlog.Stored
	Event *Event
	Err   error
}

// Decoded reads and decodes pages on other goroutines, ahead of its caller.
func Decoded(pages Pages) iter.Seq2[[]Entry, error] {
	type result struct {
		entries []Entry
		err     error
	}
	return func(yield func([]Entry, error) bool) {
		ahead, stop := make(chan chan result, pagesAhead), make(chan struct{})
		go func() {
			defer close(ahead)
			for page, err := range pages {
				done := make(chan result, 1)
				go func() { done <- result{decodeEach(page), err} }()
				ahead <- done
				select {
				case <-stop:
					return
				default:
				}
			}
		}()
		// The caller may close what the pages come from as soon as this returns.
		defer func() {
			close(stop)
			for done := range ahead {
				<-done
			}
		}()
		for done := range ahead {
			if next := <-done; !yield(next.entries, next.err) {
				return
			}
		}
	}
}

func decodeEach(page []eventlog.Stored) []Entry {
	entries := make([]Entry, len(page))
	for i := range page {
		event, err := Decode(&page[i])
		entries[i] = Entry{&page[i], event, err}
	}
	return entries
}

// Tips is how far each stream has been read.
type Tips map[string]Tip

// Follow is [Tip.Follow] on the event's own stream.
func (t Tips) Follow(stored *eventlog.Stored) error {
	tip := t[stored.Stream]
	err := tip.Follow(stored)
	t[stored.Stream] = tip
	return err
}
