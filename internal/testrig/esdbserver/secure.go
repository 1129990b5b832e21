package esdbserver

import (
	"context"
	"crypto/ed25519"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"encoding/base64"
	"encoding/pem"
	"net"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/EventStore/EventStore-Client-Go/v4/protos/streams"
	"github.com/stretchr/testify/require"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/credentials"
	"google.golang.org/grpc/metadata"
	"google.golang.org/grpc/status"
)

// StartSecure runs a cluster that takes only TLS and one user. It also returns its certificate's file.
func StartSecure(t testing.TB, nodes int, user, password string) (c *Cluster, certificateFile string) {
	t.Helper()
	public, private, err := ed25519.GenerateKey(nil)
	require.NoError(t, err)
	template := &x509.Certificate{NotAfter: time.Now().Add(time.Hour), IPAddresses: []net.IP{net.IPv4(127, 0, 0, 1)}}
	certificate, err := x509.CreateCertificate(rand.Reader, template, template, public, private)
	require.NoError(t, err)
	certificateFile = filepath.Join(t.TempDir(), "ca.pem")
	require.NoError(t, os.WriteFile(certificateFile, pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: certificate}), 0o600))

	want := "Basic " + base64.StdEncoding.EncodeToString([]byte(user+":"+password))
	check := func(ctx context.Context, service any) error {
		if _, guarded := service.(streams.StreamsServer); guarded && !slices.Contains(metadata.ValueFromIncomingContext(ctx, "authorization"), want) {
			return status.Error(codes.Unauthenticated, "bad credentials")
		}
		return nil
	}
	return start(t, nodes,
		grpc.Creds(credentials.NewServerTLSFromCert(&tls.Certificate{Certificate: [][]byte{certificate}, PrivateKey: private})),
		grpc.UnaryInterceptor(func(ctx context.Context, request any, info *grpc.UnaryServerInfo, serve grpc.UnaryHandler) (any, error) {
			if err := check(ctx, info.Server); err != nil {
				return nil, err
			}
			return serve(ctx, request)
		}),
		grpc.StreamInterceptor(func(service any, call grpc.ServerStream, _ *grpc.StreamServerInfo, serve grpc.StreamHandler) error {
			if err := check(call.Context(), service); err != nil {
				return err
			}
			return serve(service, call)
		}),
	), certificateFile
}
