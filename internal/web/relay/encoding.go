package relay

import (
	"compress/flate"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"net/http"
	"strings"
)

// decode undoes gzip, which some upstreams use although they are asked not to. It then sets Uncompressed: such a
// reply is known to be sound only once it has been read to its end.
func decode(response *http.Response) error {
	switch encoding := strings.ToLower(response.Header.Get("Content-Encoding")); encoding {
	case "", "identity":
	case "gzip", "x-gzip":
		response.Body, response.Uncompressed = &unzipped{ReadCloser: response.Body}, true
	default:
		return fmt.Errorf("the reply is encoded as %.20q, which was not asked for", encoding)
	}
	return nil
}

// Damaged reports whether an error in reading a reply means that what was read before it may be wrong.
func Damaged(err error) bool {
	_, corrupt := errors.AsType[flate.CorruptInputError](err)
	return corrupt || errors.Is(err, gzip.ErrChecksum)
}

// unzipped waits for gzip's header only when it is first read, so that the reply's own headers need not.
type unzipped struct {
	io.ReadCloser
	text *gzip.Reader
}

func (u *unzipped) Read(p []byte) (n int, err error) {
	if u.text == nil {
		if u.text, err = gzip.NewReader(u.ReadCloser); err != nil {
			return 0, err
		}
	}
	return u.text.Read(p)
}
