package node

import (
	"context"
	"errors"
	"time"

	"keyledger/internal/store/sqldb"
)

const filesEvery = 500 * time.Millisecond

// watchFiles looks after SQLite files that are deleted or replaced under the node. The read models are
// built again. The log is not reopened, since the file now in its place may be another ledger, or half of one.
func (n *Node) watchFiles(ctx context.Context) {
	if n.stores == nil || n.stores.Views.Postgres() {
		return
	}
	var logWasGone, viewsWereGone bool
	for ticks := time.Tick(filesEvery); ; {
		select {
		case <-ctx.Done():
			return
		case <-ticks:
		}
		var lost error
		if n.stores.logDB != nil {
			lost = n.stores.logDB.Intact()
		}
		if lost != nil && !logWasGone {
			n.config.Logger.ErrorContext(ctx, "the log's files are gone, and nothing is served until they are put back or the node is restarted", "error", lost)
		}
		logWasGone = lost != nil
		// They must be gone at two looks in a row, since whoever is emptying the folder may not have reached the log yet.
		cause := n.stores.Views.Intact()
		viewsAreGone := !logWasGone && errors.Is(cause, sqldb.ErrReplaced)
		if viewsAreGone && viewsWereGone {
			n.reopenViews(ctx, cause)
		}
		viewsWereGone = viewsAreGone
	}
}

func (n *Node) reopenViews(ctx context.Context, cause error) {
	n.config.Logger.WarnContext(ctx, "opening the read models afresh; the projector will fill them", "cause", cause)
	if err := n.stores.Views.Reopen(ctx); err != nil && ctx.Err() == nil {
		n.config.Logger.ErrorContext(ctx, "could not open the read models, and will try again", "error", err)
	}
}
