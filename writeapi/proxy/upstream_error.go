package proxy

import (
	"errors"
	"fmt"
	"io"
	"net/http"
	"strconv"

	"keyledger/internal/formats/llm"
	"keyledger/internal/web/relay"
)

const maxError = 1 << 20

// passError gives the client an upstream's refusal as it is, since tools read it to recover.
func (c *call) passError(response *http.Response) error {
	body, err := io.ReadAll(io.LimitReader(response.Body, maxError+1))
	switch status := response.StatusCode; {
	case llm.BlamesCredential(status, body, c.credential):
		c.warn("an upstream refused the operator's credential", fmt.Errorf("it answered %d", status))
		return errUpstreamCredential
	case err != nil || len(body) > maxError || status < http.StatusBadRequest:
		c.warn("an upstream's reply cannot be passed on", errors.Join(fmt.Errorf("it answered %d", status), err))
		return errUpstreamAway
	}
	c.passWhole(response, body)
	return nil
}

func (c *call) passWhole(response *http.Response, body []byte) {
	relay.CopyReplyHeader(c.w.Header(), response.Header, c.credential)
	c.w.Header().Set("Content-Length", strconv.Itoa(len(body)))
	c.w.WriteHeader(response.StatusCode)
	_, _ = c.w.Write(body) // It fails only when the caller has gone.
}
