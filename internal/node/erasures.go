package node

import "context"

func (n *Node) finishErasures(context.Context) {}
