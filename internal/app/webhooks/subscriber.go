package webhooks

import (
	"context"

	"github.com/ThreeDotsLabs/watermill/message"
)

// subscriber is a watermill subscriber with one item in flight, which is what keeps them in order. An
// item that is not acknowledged comes again, since next returns the same one until its handler has dealt with it.
type subscriber[T any] struct {
	next func(context.Context) (T, error)
	fail func(error)
}

type itemKey struct{}

func itemOf[T any](msg *message.Message) T { return msg.Context().Value(itemKey{}).(T) }

// Subscribe implements [message.Subscriber]. The subscription ends with ctx, or at the first error.
func (s subscriber[T]) Subscribe(ctx context.Context, _ string) (<-chan *message.Message, error) {
	out := make(chan *message.Message)
	go func() {
		defer close(out)
		for ctx.Err() == nil {
			item, err := s.next(ctx)
			if err != nil {
				s.fail(err)
				return
			}
			msg := message.NewMessage("", nil)
			msg.SetContext(context.WithValue(ctx, itemKey{}, item))
			select {
			case out <- msg:
			case <-ctx.Done():
			}
			select {
			case <-msg.Acked():
			case <-msg.Nacked():
			case <-ctx.Done():
			}
		}
	}()
	return out, nil
}

// Close implements [message.Subscriber].
func (subscriber[T]) Close() error { return nil }
