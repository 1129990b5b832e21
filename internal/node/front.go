package node

import (
	"context"
	"errors"

	"keyledger/internal/httpio"
)

func (n *Node) openFront(context.Context) ([]httpio.Route, error) {
	return nil, errors.ErrUnsupported
}
