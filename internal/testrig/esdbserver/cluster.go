// Package esdbserver stands in for EventStoreDB in tests. It speaks the server's gRPC protocol to the
// real client, keeps events in memory, and fails on request. It is never linked into the product.
package esdbserver

import (
	"context"
	"crypto/rand"
	"net"
	"os"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/EventStore/EventStore-Client-Go/v4/protos/gossip"
	"github.com/EventStore/EventStore-Client-Go/v4/protos/serverfeatures"
	"github.com/EventStore/EventStore-Client-Go/v4/protos/shared"
	"github.com/EventStore/EventStore-Client-Go/v4/protos/streams"
	"google.golang.org/grpc"
	"google.golang.org/grpc/keepalive"

	"keyledger/internal/testrig/netfault"
)

// maxCalls is how many calls the server lets one connection carry at once.
const maxCalls = 100

// URL returns an empty log: under a new prefix on the real server in KEYLEDGER_TEST_ESDB_URL, or else on
// a stand-in.
func URL(t testing.TB) string {
	t.Helper()
	server := os.Getenv("KEYLEDGER_TEST_ESDB_URL")
	switch {
	case server == "":
		return Start(t, 1).URL()
	case strings.Contains(server, "?"):
		return server + "&streamPrefix=test_" + rand.Text()
	}
	return server + "?streamPrefix=test_" + rand.Text()
}

// Cluster is some nodes with one log. The first node leads until another is elected.
type Cluster struct {
	Nodes []*Node

	// replicating is held to keep writes from committing.
	replicating sync.RWMutex

	mu sync.Mutex
	store
	leader  *Node
	version string
	faults  []Fault
	reads   int
	writes  int
	// dropped is closed to end the subscriptions.
	dropped chan struct{}
}

// Node is one member. Its listener can cut it off or freeze it.
type Node struct {
	*netfault.Listener
	streams.UnimplementedStreamsServer
	cluster *Cluster

	// These are under the cluster's lock.
	exile   *exile
	refusal error
}

// Start runs a cluster with no TLS until the test ends.
func Start(t testing.TB, nodes int) *Cluster {
	t.Helper()
	return start(t, nodes)
}

func start(t testing.TB, nodes int, options ...grpc.ServerOption) *Cluster {
	t.Helper()
	c := &Cluster{store: newStore(), version: "24.10.14", dropped: make(chan struct{})}
	for range nodes {
		c.Nodes = append(c.Nodes, &Node{Listener: netfault.Listen(t), cluster: c})
	}
	c.leader = c.Nodes[0]
	options = append(options, grpc.MaxConcurrentStreams(maxCalls),
		grpc.KeepaliveEnforcementPolicy(keepalive.EnforcementPolicy{MinTime: time.Second, PermitWithoutStream: true}))
	for _, node := range c.Nodes {
		server := grpc.NewServer(options...)
		streams.RegisterStreamsServer(server, node)
		gossip.RegisterGossipServer(server, discovery{node: node})
		serverfeatures.RegisterServerFeaturesServer(server, discovery{node: node})
		go server.Serve(node.Listener) //nolint:errcheck // It ends with the test.
		t.Cleanup(func() {
			node.Cut()
			server.Stop()
		})
	}
	return c
}

// URL names every node.
func (c *Cluster) URL() string {
	var hosts []string
	for _, node := range c.Nodes {
		hosts = append(hosts, node.Addr().String())
	}
	return "esdb://" + strings.Join(hosts, ",") + "?tls=false"
}

func (n *Node) port() int { return n.Addr().(*net.TCPAddr).Port }

type discovery struct {
	gossip.UnimplementedGossipServer
	serverfeatures.UnimplementedServerFeaturesServer
	node *Node
}

func (d discovery) GetSupportedMethods(context.Context, *shared.Empty) (*serverfeatures.SupportedMethods, error) {
	d.node.cluster.mu.Lock()
	defer d.node.cluster.mu.Unlock()
	return &serverfeatures.SupportedMethods{EventStoreServerVersion: d.node.cluster.version}, nil
}

func (d discovery) Read(context.Context, *shared.Empty) (*gossip.ClusterInfo, error) {
	d.node.cluster.mu.Lock()
	defer d.node.cluster.mu.Unlock()
	info := &gossip.ClusterInfo{}
	for _, node := range d.node.cluster.Nodes {
		state := gossip.MemberInfo_Follower
		if node == d.node.knownLeader() {
			state = gossip.MemberInfo_Leader
		}
		info.Members = append(info.Members, &gossip.MemberInfo{
			State: state, IsAlive: true, HttpEndPoint: &gossip.EndPoint{Address: "127.0.0.1", Port: uint32(node.port())},
		})
	}
	return info, nil
}
