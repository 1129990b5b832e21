package runner

import (
	"context"
	"fmt"
	"maps"
	"slices"

	"keyledger/internal/store/history"
)

const recallPage = 1000

// recall returns the events that carry any of these idempotency keys.
func (a *resident) recall(ctx context.Context, keys []string) (map[string]*history.Envelope, error) {
	if len(keys) == 0 {
		return nil, nil
	}
	recalled := map[string]*history.Envelope{}
	return recalled, a.readFiled(ctx, keys, func(event *history.Event) {
		if key := event.Idempotency.Key; key != "" {
			recalled[key] = &event.Envelope
		}
	})
}

// readFiled calls visit, in the stream's order, for the events that the index has under these keys. The
// index may have rows from before a restore, so the caller must see that each is what it wants.
func (a *resident) readFiled(ctx context.Context, keys []string, visit func(*history.Event)) error {
	revisions, err := a.findRevisions(ctx, keys)
	if err != nil {
		return err
	}
	for len(revisions) > 0 {
		// A repeated batch of usage lies together in the stream, and is read together.
		run := 1
		for run < min(len(revisions), recallPage) && revisions[run]-revisions[run-1] <= 4 {
			run++
		}
		page, err := a.runner.Log.Read(ctx, a.stream, revisions[0], int(revisions[run-1]-revisions[0])+1)
		if err != nil {
			return err
		}
		for i := range page {
			if _, wanted := slices.BinarySearch(revisions[:run], page[i].Revision); !wanted {
				continue
			}
			event, err := history.Decode(&page[i])
			if err != nil {
				return err
			}
			visit(event)
		}
		revisions = revisions[run:]
	}
	return nil
}

func (a *resident) findRevisions(ctx context.Context, keys []string) ([]int64, error) {
	var revisions []int64
	var older []string
	for _, key := range keys {
		revision, found := a.index.recent[key]
		if !found && a.index.saving != nil {
			revision, found = a.index.saving.keys[key]
		}
		if found {
			revisions = append(revisions, revision)
		} else if a.index.covered > 0 {
			older = append(older, key)
		}
	}
	if len(older) > 0 {
		indexed, err := a.runner.Snapshots.Find(ctx, a.id, a.index.covered, older)
		if err != nil {
			return nil, fmt.Errorf("look up idempotency keys: %w", err)
		}
		revisions = slices.AppendSeq(revisions, maps.Values(indexed))
	}
	slices.Sort(revisions)
	// The index may be ahead of this node, which then meets those events as a conflict.
	known, _ := slices.BinarySearch(revisions, a.tip.Length)
	return slices.Compact(revisions[:known]), nil
}
