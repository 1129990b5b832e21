package settings

import (
	"cmp"
	"maps"
	"path"
	"reflect"
	"slices"
	"strings"

	"keyledger/domain"
	"keyledger/domain/account"
)

const maxEndpoints = 10_000

// Endpoint says what a call to some part of the protected API asks for.
type Endpoint struct {
	ID string `json:"id"`
	// Path is a prefix of whole segments, decoded.
	Path     string    `json:"path,omitzero"`
	Resource string    `json:"resource,omitzero"`
	Action   string    `json:"action,omitzero"`
	Credits  int64     `json:"credits,omitzero"`
	Upstream *Upstream `json:"upstream,omitzero"`
	// StartParam and EndParam name the parameters that give a call's time range, if they are not the usual ones.
	StartParam string `json:"startParam,omitzero"`
	EndParam   string `json:"endParam,omitzero"`
}

// Upstream is where Keyledger itself sends an invoked call.
type Upstream struct {
	Method string `json:"method"`
	URL    string `json:"url"`
}

// Ask returns what a call to the endpoint asks for.
func (e Endpoint) Ask() account.Ask {
	return account.Ask{Credits: e.Credits, Resource: e.Resource, Action: e.Action}
}

// RangeParams returns the names of the parameters that give a call's time range. If end is empty, every
// range runs to the present.
func (e Endpoint) RangeParams() (start, end string) {
	if e.StartParam == "" {
		return "start_time", "end_time"
	}
	return e.StartParam, e.EndParam
}

// Normal returns the endpoint as it is stored: no slash ends its path, and its upstream has a method.
func (e Endpoint) Normal() Endpoint {
	if len(e.Path) > 1 {
		e.Path = strings.TrimSuffix(e.Path, "/")
	}
	if e.Upstream != nil {
		e.Upstream = &Upstream{strings.ToUpper(cmp.Or(e.Upstream.Method, "POST")), e.Upstream.URL}
	}
	return e
}

func (e Endpoint) check() error {
	if e.Path != "" && (e.Path[0] != '/' || e.Path != path.Clean(e.Path) || strings.ContainsAny(e.Path, `?#%;\`)) {
		return domain.InvalidField("path", "must start with / and be plain decoded segments, with no dots for segments and no query")
	}
	if e.EndParam != "" && e.StartParam == "" {
		return domain.InvalidField("startParam", "is required with endParam")
	} else if e.EndParam != "" && e.EndParam == e.StartParam {
		return domain.InvalidField("endParam", "must differ from startParam")
	}
	return cmp.Or(domain.CheckName("id", e.ID), domain.CheckText("path", e.Path, domain.MaxText), domain.CheckLabel("resource", e.Resource),
		domain.CheckLabel("action", e.Action), domain.CheckCount("credits", &e.Credits), e.Upstream.check(),
		domain.CheckLabel("startParam", e.StartParam), domain.CheckLabel("endParam", e.EndParam))
}

func (u *Upstream) check() error {
	if u == nil {
		return nil
	}
	target, isHTTP := domain.ParseHTTPURL(u.URL)
	switch {
	case !slices.Contains([]string{"GET", "POST", "PUT", "PATCH", "DELETE"}, u.Method):
		return domain.InvalidField("upstream.method", "must be GET, POST, PUT, PATCH or DELETE")
	case !isHTTP:
		return domain.InvalidField("upstream.url", "must be an http or https URL")
	case target.User != nil:
		return domain.InvalidField("upstream.url", "must not hold a user name or password, since the history keeps it in the clear")
	}
	return domain.CheckText("upstream.url", u.URL, domain.MaxText)
}

// Endpoints is the endpoint catalogue. It is immutable.
type Endpoints struct {
	byID   map[string]Endpoint
	byPath map[string]string
	// loosePaths holds every path as a lenient upstream reads it, and depth is the most segments in one.
	loosePaths map[string]bool
	depth      int
}

type (
	// EndpointSet gives an endpoint as it now stands.
	EndpointSet struct{ Endpoint }
	// EndpointDeleted is the end of an endpoint.
	EndpointDeleted struct {
		ID string `json:"id"`
	}
)

// Get returns the endpoint with this id.
func (c Endpoints) Get(id string) (Endpoint, bool) {
	endpoint, ok := c.byID[id]
	return endpoint, ok
}

// IDs returns the id of every endpoint, in order.
func (c Endpoints) IDs() []string { return slices.Sorted(maps.Keys(c.byID)) }

// Set decides the creation or replacement of an endpoint.
func (c Endpoints) Set(endpoint Endpoint) ([]domain.Event, error) {
	endpoint = endpoint.Normal()
	if err := endpoint.check(); err != nil {
		return nil, err
	}
	current, exists := c.byID[endpoint.ID]
	switch other, taken := c.byPath[endpoint.Path]; {
	case taken && other != endpoint.ID:
		return nil, &domain.Error{Kind: domain.Conflict, Code: "PATH_TAKEN", Field: "path", Problem: "already belongs to the endpoint " + other}
	case !exists && len(c.byID) >= maxEndpoints:
		return nil, domain.InvalidField("id", "would be one more than the %d endpoints allowed", maxEndpoints)
	case reflect.DeepEqual(current, endpoint):
		return nil, nil
	}
	return []domain.Event{&EndpointSet{endpoint}}, nil
}

// Delete decides the removal of an endpoint.
func (c Endpoints) Delete(id string) ([]domain.Event, error) {
	if _, exists := c.byID[id]; !exists {
		return nil, domain.ErrEndpointNotFound
	}
	return []domain.Event{&EndpointDeleted{id}}, nil
}

// Evolve returns the catalogue after some events of its stream.
func (c Endpoints) Evolve(events []domain.Event) Endpoints {
	next := Endpoints{byID: map[string]Endpoint{}, byPath: map[string]string{}, loosePaths: map[string]bool{}}
	maps.Copy(next.byID, c.byID)
	for _, event := range events {
		switch e := event.(type) {
		case *EndpointSet:
			next.byID[e.ID] = e.Endpoint
		case *EndpointDeleted:
			delete(next.byID, e.ID)
		}
	}
	for id, endpoint := range next.byID {
		if endpoint.Path != "" {
			next.byPath[endpoint.Path] = id
		}
		if len(endpoint.Path) > len("/") {
			next.loosePaths[loosely(endpoint.Path)] = true
			next.depth = max(next.depth, strings.Count(endpoint.Path, "/"))
		}
	}
	return next
}
