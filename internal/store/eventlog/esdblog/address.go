package esdblog

import (
	"errors"
	"fmt"
	"net/url"
	"regexp"
	"strings"

	"github.com/EventStore/EventStore-Client-Go/v4/esdb"
)

const defaultPrefix = "keyledger"

var (
	errAddress = errors.New("an EventStoreDB URL looks like esdb://USER:PASSWORD@HOST:2113?tls=true, with special characters %-escaped")
	// A prefix has no dot, so that one ledger's can never be the start of another's.
	validPrefix = regexp.MustCompile(`^[A-Za-z0-9][A-Za-z0-9_-]{0,63}$`)
)

// address is what a URL says.
type address struct {
	client esdb.Configuration
	hosts  string
	names  names
}

// parseAddress keeps the credentials from the client's parser, whose errors quote the URL.
func parseAddress(text string) (a address, err error) {
	scheme, rest, _ := strings.Cut(text, "://")
	authority, query, _ := strings.Cut(rest, "?")
	at := strings.LastIndex(authority, "@")
	a.hosts = strings.TrimSuffix(authority[at+1:], "/")
	user, password, _ := strings.Cut(authority[:max(at, 0)], ":")

	user, badUser := url.PathUnescape(user)
	password, badPassword := url.PathUnescape(password)
	settings, badQuery := url.ParseQuery(query)
	_, badHosts := esdb.ParseConnectionString(scheme + "://" + a.hosts)
	if errors.Join(badUser, badPassword, badQuery, badHosts) != nil || strings.ContainsAny(a.hosts+query, "@#") || (user == "") != (password == "") {
		return a, errAddress
	}
	if a.names, err = takeOwnSettings(settings); err != nil {
		return a, fmt.Errorf("the EventStoreDB URL: %w", err)
	}
	client, err := esdb.ParseConnectionString(scheme + "://" + a.hosts + "?" + settings.Encode())
	if err == nil {
		err = client.Validate()
	}
	if err != nil {
		return a, fmt.Errorf("the EventStoreDB URL: %w", err)
	}
	a.client = *client
	a.client.Username, a.client.Password, a.client.Logger = user, password, esdb.NoopLogging()
	return a, nil
}

// takeOwnSettings leaves only the client's settings. It refuses those that the client would pass over,
// since a misspelt one could put a ledger's events under another's prefix.
func takeOwnSettings(settings url.Values) (names, error) {
	prefix, seen := defaultPrefix, map[string]bool{}
	for name, values := range settings {
		lower := strings.ToLower(name)
		if seen[lower] || len(values) > 1 {
			return "", fmt.Errorf("%q is given twice", name)
		}
		switch seen[lower] = true; lower {
		case "streamprefix":
			if prefix = values[0]; !validPrefix.MatchString(prefix) {
				return "", errors.New("streamPrefix must be up to 64 letters, digits, - and _, and start with a letter or digit")
			}
			settings.Del(name)
		case "nodepreference":
			if !strings.EqualFold(values[0], "leader") {
				return "", errors.New("nodePreference must be leader, since any other node may be behind")
			}
		case "maxdiscoverattempts", "discoveryinterval", "defaultdeadline", "connectionname":
			settings.Del(name) // Common in URLs made for other programs. Retries and deadlines are set here.
		case "tls", "tlsverifycert", "tlscafile", "usercertfile", "userkeyfile", "gossiptimeout", "keepaliveinterval", "keepalivetimeout":
		default:
			return "", fmt.Errorf("%q is not a known setting", name)
		}
	}
	return names(prefix + "."), nil
}
