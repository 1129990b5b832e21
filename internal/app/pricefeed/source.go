package pricefeed

import (
	"context"
	"errors"
	"fmt"
	"net/url"
	"strings"
	"time"

	"keyledger/domain"
	"keyledger/domain/price"
	"keyledger/internal/app/client"
	"keyledger/internal/formats/litellm"
)

const (
	publishedList   = "https://raw.githubusercontent.com/BerriAI/litellm/main/model_prices_and_context_window.json"
	downloadTimeout = time.Minute
	// maxCause bounds what a source can have written into the history.
	maxCause = 300
)

// Source is where a price list is fetched from. The zero value fetches nothing.
type Source struct {
	URL *url.URL
	// OnlyWithProviders leaves it alone while the ledger has no upstream on another machine.
	OnlyWithProviders bool
}

// ParseSource takes a URL, "off", or nothing for LiteLLM's published list.
func ParseSource(setting string) (source Source, err error) {
	switch setting {
	case "off":
		return Source{}, nil
	case "":
		setting, source.OnlyWithProviders = publishedList, true
	}
	var isHTTP bool
	if source.URL, isHTTP = domain.ParseHTTPURL(setting); !isHTTP {
		return Source{}, errors.New("must be an http or https URL, or off")
	}
	return source, nil
}

// name is all of the URL that may be shown. A secret can be in any other part, the path too.
func (s Source) name() string { return s.URL.Scheme + "://" + s.URL.Host }

func (s Source) download(ctx context.Context) (map[string]price.Entry, error) {
	ctx, cancel := context.WithTimeout(ctx, downloadTimeout)
	defer cancel()
	text, err := client.FetchPrices(ctx, s.URL.String())
	if errors.Is(err, context.DeadlineExceeded) {
		return nil, errors.New("the list did not arrive within a minute")
	} else if err != nil {
		return nil, err
	}
	list, err := litellm.Read(text)
	if err != nil {
		return nil, fmt.Errorf("the answer is not a price list that can be read: %w", err)
	}
	if list.Models == 0 {
		return nil, errors.New("the answer has no model with a price")
	}
	return list.Entries, nil
}

// explain returns a failure as it may be shown. An error can quote the source's answer, and that the request.
func (s Source) explain(failure error) string {
	password, _ := s.URL.User.Password()
	path := strings.TrimPrefix(s.URL.EscapedPath(), "/")
	cause := failure.Error()
	for _, secret := range []string{s.URL.RawQuery, path, password, s.URL.User.Username()} {
		if secret != "" {
			cause = strings.ReplaceAll(cause, secret, "…")
		}
	}
	return strings.ToValidUTF8(cause[:min(len(cause), maxCause)], "")
}
