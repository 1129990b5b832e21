package proxy

import (
	"bytes"
	"cmp"
	"compress/gzip"
	"errors"
	"io"
	"strings"

	"github.com/klauspost/compress/zstd"

	"keyledger/domain"
	"keyledger/internal/store/throttle"
	"keyledger/internal/web/httpio"
)

// maxWindow is the most that HTTP lets zstd ask for.
const maxWindow = 8 << 20

var errNotPacked = domain.InvalidField("the body", "is not compressed as its Content-Encoding says")

// unpacker returns what undoes the body's encoding, with memory from the caller's share, or nil if it has none.
func (c *call) unpacker() (func(body []byte) ([]byte, error), error) {
	switch strings.ToLower(strings.Join(c.r.Header["Content-Encoding"], ",")) {
	case "", "identity":
		return nil, nil
	case "gzip", "x-gzip":
		return c.fromGzip, nil
	case "zstd":
		return c.fromZstd, nil
	}
	return nil, domain.InvalidField("Content-Encoding", "must be gzip or zstd, if there is one")
}

func (c *call) fromGzip(body []byte) ([]byte, error) {
	plain, err := gzip.NewReader(bytes.NewReader(body))
	if err != nil {
		return nil, errNotPacked
	}
	return c.unpacked(plain)
}

func (c *call) fromZstd(body []byte) ([]byte, error) {
	var frame zstd.Header
	if frame.Decode(body) != nil {
		return nil, errNotPacked
	}
	// The decoder takes memory for a whole window, on the sender's word.
	window := max(cmp.Or(frame.WindowSize, frame.FrameContentSize), zstd.MinWindowSize)
	switch {
	case frame.FrameContentSize > maxBody:
		return nil, httpio.TooLarge(maxBody)
	case window > maxWindow:
		return nil, domain.InvalidField("the body", "must have a zstd window of at most %d MiB", maxWindow>>20)
	case !httpio.Borrow(c.r, int64(window)):
		return nil, throttle.ErrCrowded
	}
	plain, err := zstd.NewReader(bytes.NewReader(body), zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxMemory(window))
	if err != nil {
		return nil, err
	}
	defer plain.Close()
	return c.unpacked(plain)
}

func (c *call) unpacked(plain io.Reader) ([]byte, error) {
	body, err := httpio.ReadAll(c.r, plain, maxBody)
	if _, ours := errors.AsType[*domain.Error](err); err != nil && !ours {
		return nil, errNotPacked
	}
	return body, err
}
