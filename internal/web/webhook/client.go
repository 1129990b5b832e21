// Package webhook sends one signed message to one receiver, as Standard Webhooks describes.
package webhook

import (
	"bytes"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"strconv"
	"strings"
	"syscall"
	"time"

	standardwebhooks "github.com/standard-webhooks/standard-webhooks/libraries/go"
)

// maxReply is how much of a reply is read, in order to use its connection again.
const maxReply = 64 << 10

// Receiver is where messages go, and the secrets that sign them.
type Receiver struct {
	URL     string
	Secrets []string
}

// Answer is how a try ended.
type Answer struct {
	// Status is zero if no reply came.
	Status int
	// Problem is empty if the message was accepted. It has nothing of the URL, or of what the receiver wrote.
	Problem string
}

// Client sends messages.
type Client struct{ transport *http.Transport }

// NewClient returns a client.
func NewClient() *Client {
	return &Client{&http.Transport{
		Proxy: chooseProxy, DialContext: newDialer().DialContext, ForceAttemptHTTP2: true, DisableCompression: true,
		IdleConnTimeout: 30 * time.Second, MaxResponseHeaderBytes: maxReply,
	}}
}

func newDialer() *net.Dialer { return &net.Dialer{Timeout: 10 * time.Second, Control: checkDial} }

// Close closes the connections that are kept for the next message.
func (c *Client) Close() { c.transport.CloseIdleConnections() }

// Send makes one try, for as long as ctx allows.
func (c *Client) Send(ctx context.Context, to Receiver, id string, body []byte, now time.Time) Answer {
	request, err := signed(ctx, to, id, body, now)
	if err != nil {
		return Answer{Problem: "the webhook's URL or secret is not valid"}
	}
	client := http.Client{Transport: c.transport, CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }}
	reply, err := client.Do(request)
	if err != nil {
		return Answer{Problem: explain(err)}
	}
	defer reply.Body.Close()
	_, _ = io.CopyN(io.Discard, reply.Body, maxReply) // The status is the whole answer.
	switch status := reply.StatusCode; status / 100 {
	case 2:
		return Answer{Status: status}
	case 3:
		return Answer{status, fmt.Sprintf("the receiver answered %d, and redirects are not followed", status)}
	default:
		return Answer{status, fmt.Sprintf("the receiver answered %d", status)}
	}
}

func signed(ctx context.Context, to Receiver, id string, body []byte, now time.Time) (*http.Request, error) {
	signatures := make([]string, len(to.Secrets))
	for i, secret := range to.Secrets {
		signer, err := standardwebhooks.NewWebhook(secret)
		if err == nil {
			signatures[i], err = signer.Sign(id, now, body)
		}
		if err != nil {
			return nil, err
		}
	}
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, to.URL, bytes.NewReader(body))
	if err != nil {
		return nil, err
	}
	request.Header.Set("Content-Type", "application/json")
	request.Header.Set("User-Agent", "Keyledger")
	request.Header.Set(standardwebhooks.HeaderWebhookID, id)
	request.Header.Set(standardwebhooks.HeaderWebhookTimestamp, strconv.FormatInt(now.Unix(), 10))
	request.Header.Set(standardwebhooks.HeaderWebhookSignature, strings.Join(signatures, " "))
	return request, nil
}

// explain uses words of its own, since the standard library's errors quote the URL and the reply.
func explain(err error) string {
	_, noAddress := errors.AsType[*net.DNSError](err)
	_, untrusted := errors.AsType[*tls.CertificateVerificationError](err)
	network, _ := errors.AsType[net.Error](err)
	switch {
	case errors.Is(err, errLinkLocal):
		return errLinkLocal.Error()
	case noAddress:
		return "the receiver's host name could not be resolved"
	case untrusted:
		return "the receiver's TLS certificate is not trusted, has expired or is for another host"
	case errors.Is(err, http.ErrSchemeMismatch):
		return "the URL says https, and the receiver speaks plain HTTP"
	case errors.Is(err, syscall.ECONNREFUSED):
		return "the receiver refused the connection"
	case network != nil && network.Timeout():
		return "the receiver did not answer in time"
	}
	return "the connection failed, or the reply was not HTTP"
}
