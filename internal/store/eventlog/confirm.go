package eventlog

import "context"

// Confirmer is a [Log] on a cluster, whose leader serves reads for some seconds after it has been deposed.
// Such reads lack what other processes have written since, but never what this Log has written or read.
type Confirmer interface {
	Confirm(ctx context.Context) error
}

// Confirm makes sure that the reads which follow see every append that was acknowledged before the call,
// even while a cluster changes its leader. It can cost a commit, so it is for a caller who is about to
// destroy something, or to report a change as made, on the strength of a read alone.
func Confirm(ctx context.Context, log Log) error {
	if confirmer, ok := log.(Confirmer); ok {
		return confirmer.Confirm(ctx)
	}
	return nil
}
