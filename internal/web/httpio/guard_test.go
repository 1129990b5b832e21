package httpio_test

import (
	"fmt"
	"io"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"net/netip"
	"strings"
	"testing"
	"testing/iotest"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"keyledger/internal/store/throttle"
	"keyledger/internal/testrig"
	"keyledger/internal/web/httpio"
)

const (
	kib = 1 << 10
	mib = 1 << 20
)

// door has one route, which takes 32 MiB from whoever the header As says is calling, and answers with its length.
type door struct {
	http.Handler
	t *testing.T
}

func newDoor(t *testing.T, limits throttle.Limits) door {
	fail := func(w http.ResponseWriter, err error) { http.Error(w, err.Error(), httpio.Status(err)) }
	route := httpio.Route{Method: http.MethodPost, Path: "/", Fail: fail, Serve: func(w http.ResponseWriter, r *http.Request) error {
		switch as := r.Header.Get("As"); as {
		case "":
		case "operator":
			httpio.KnowOperator(r)
		case "user":
			httpio.KnowUser(r, as)
		default:
			if holder, _, unpaid := strings.Cut(as, "'s key "); unpaid {
				httpio.KnowUnpaid(r, holder, as, "upstream")
			} else {
				httpio.KnowCustomer(r, as)
			}
		}
		body, err := httpio.ReadBody(r, 32*mib)
		if err == nil {
			fmt.Fprint(w, len(body))
		}
		return err
	}}
	router := httpio.NewRouter([]httpio.Route{route}, fail, slog.New(slog.DiscardHandler), nil)
	return door{httpio.Guard(router, limits, httpio.Proxies{netip.MustParsePrefix("192.0.2.1/32")}, nil), t}
}

// post comes through a trusted proxy.
func (d door) post(as string, host int, length int64, body io.Reader) string {
	r, reply := httptest.NewRequestWithContext(d.t.Context(), http.MethodPost, "/", body), httptest.NewRecorder()
	r.ContentLength = length
	r.Header.Set("As", as)
	r.Header.Set("X-Forwarded-For", fmt.Sprint("198.51.100.", host))
	d.ServeHTTP(reply, r)
	return fmt.Sprint(reply.Code, " ", strings.TrimSpace(reply.Body.String()))
}

func spaces(size int64) io.Reader { return strings.NewReader(strings.Repeat(" ", int(size))) }

func (d door) send(as string, host int, size int64) string {
	return d.post(as, host, size, spaces(size))
}

// stall sends bodies that lack their last byte, until one is refused. It returns how many are held.
func (d door) stall(as string, host int, size int64, hangUp <-chan struct{}) (held int64) {
	for ; held < 10_000; held++ {
		ended := make(chan string, 1)
		go func() { ended <- d.post(as, host, size, io.MultiReader(spaces(size-1), silence(hangUp))) }()
		if synctest.Wait(); len(ended) > 0 {
			break
		}
	}
	return held
}

type silence <-chan struct{}

func (s silence) Read([]byte) (int, error) {
	<-s
	return 0, io.ErrUnexpectedEOF
}

func TestABodysLimitIsItsRoutesOnceItsSenderIsKnown(t *testing.T) {
	d := newDoor(t, throttle.Limits{})
	for _, c := range []struct {
		as   string
		size int64
		want string
	}{
		{"", 0, "200 0"}, {"", 4 * kib, "200 4096"}, {"", 64 * kib, "200 65536"}, {"", 64*kib + 1, "413 the body must be at most 64 KiB"},
		{"customer", 32 * mib, "200 33554432"}, {"customer", 32*mib + 1, "413 the body must be at most 32 MiB"},
	} {
		assert.Equal(t, c.want, d.send(c.as, 1, c.size))
		assert.Equal(t, c.want, d.post(c.as, 1, -1, iotest.DataErrReader(spaces(c.size))), "with no length")
	}
	assert.Equal(t, "400 the body is shorter than its Content-Length", d.post("", 1, 10, spaces(9)))
	assert.Equal(t, "200 1048576", newDoor(t, throttle.Limits{StrangerBody: mib}).send("", 1, mib))
}

func TestUnfinishedBodiesFillOnlyTheirOwnMemory(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		const crowded, size = "429 too many large requests; try again later", 64 * kib
		d, hangUp := newDoor(t, throttle.Limits{BodyMemory: 32 * size}), make(chan struct{})

		for host := range 3 {
			require.EqualValues(t, 1, d.stall("", 10+host, size, hangUp), "an address has a small part of an eighth")
		}
		require.Equal(t, "200 65536", d.send("", 2, size))
		require.EqualValues(t, 1, d.stall("user", 2, size, hangUp), "anyone can be a user")
		require.Equal(t, crowded, d.send("", 3, size))
		require.Equal(t, "200 4096", d.send("", 1, 4*kib), "an ordinary form needs no memory")

		require.EqualValues(t, 6, d.stall("one", 1, size, hangUp), "a customer has half of three eighths")
		require.EqualValues(t, 4, d.stall("other", 1, size, hangUp), "an eighth is for other upstreams")
		require.EqualValues(t, 2, d.stall("proxied's key 1", 1, size, hangUp))
		require.Equal(t, crowded, d.send("third", 1, size))

		require.EqualValues(t, 12, d.stall("operator", 1, size, hangUp), "tokens have three eighths of their own")
		require.Regexp(t, "^503 ", d.send("operator", 1, size))

		close(hangUp)
		synctest.Wait()
		for as, whole := range map[string]int64{"user": 4 * size, "one": 12 * size, "operator": 12 * size} {
			require.Equal(t, fmt.Sprint("200 ", whole), d.send(as, 1, whole), "all of the memory is free again")
		}
	})
}

func TestLargeUploadsLeaveRoomForCustomersWhoHaveLittle(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		d, hangUp := newDoor(t, throttle.Limits{BodyMemory: 32 * mib}), make(chan struct{})
		defer close(hangUp)
		require.EqualValues(t, 6, d.stall("one", 1, mib, hangUp))
		require.EqualValues(t, 3, d.stall("other", 1, mib, hangUp), "a quarter of the 12 MiB is kept")
		require.Equal(t, "200 1048576", d.send("third", 1, mib))
		require.Regexp(t, "^429 ", d.send("third", 1, mib+1))
	})
}

func TestOnlyAFloodingAddressesStrangersWait(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		d := newDoor(t, throttle.Limits{StrangerRate: 10})
		waits := func(as string, host int) time.Duration {
			began := time.Now()
			assert.Equal(t, "200 1", d.send(as, host, 1))
			return time.Since(began)
		}
		spend := func(host int) {
			for range 100 {
				require.Zero(t, waits("", host))
			}
		}
		spend(1)
		for _, as := range []string{"operator", "customer", "user"} {
			require.Zero(t, waits(as, 1))
			require.Equal(t, "200 8192", d.send(as, 1, 8*kib))
		}
		require.Zero(t, waits("", 2))
		began := time.Now()
		require.Regexp(t, "^429 ", d.send("", 1, 8*kib))
		require.Equal(t, 1500*time.Millisecond, time.Since(began), "a larger request waits longer")

		for as, hosts := range map[string]int{"": 1, "user": 50} {
			time.Sleep(time.Minute)
			// A user gains nothing by changing its address.
			flood := testrig.Count(testrig.Parallel(1000, func(i int) time.Duration { return waits(as, 1+i%hosts) }))
			require.Equal(t, map[time.Duration]int{0: 100, 500 * time.Millisecond: 900}, flood)
		}

		time.Sleep(time.Minute)
		for host := range 3 {
			spend(host)
		}
		require.Equal(t, 500*time.Millisecond, waits("", 4), "all strangers together have three addresses' worth")
	})
}

func TestOnlyAFloodingKeysUnpaidRequestsWait(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		d := newDoor(t, throttle.Limits{StrangerRate: 10})
		prompt := func(as string, requests int, size int64) int {
			return testrig.Count(testrig.Parallel(requests, func(int) time.Duration {
				began := time.Now()
				assert.Equal(t, fmt.Sprint("200 ", size), d.send(as, 1, size))
				return time.Since(began)
			}))[0]
		}
		require.Equal(t, 100, prompt("one's key 1", 1000, 1))
		for _, as := range []string{"one", "one's key 2", "other's key 1", ""} {
			require.Equal(t, 100, prompt(as, 100, 1), as)
		}
		require.Equal(t, 10, prompt("other's key 2", 100, 18*kib), "a large request counts as several")

		time.Sleep(time.Minute)
		for key := range 3 {
			require.Equal(t, 100, prompt(fmt.Sprint("one's key ", key), 100, 1))
		}
		require.Zero(t, prompt("one's key 4", 1, 1), "a customer has three keys' worth")
	})
}

func TestABodyWithNoStatedLengthCountsAsWhatItWas(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		d, began := newDoor(t, throttle.Limits{StrangerRate: 10}), time.Now()
		for range 100 {
			require.Equal(t, "200 100", d.post("", 1, -1, spaces(100)))
		}
		require.Zero(t, time.Since(began))
	})
}

func TestAReplyThatMayBeDelayedDoesNotSayWhereItEnds(t *testing.T) {
	route := httpio.Route{Method: http.MethodGet, Path: "/", Serve: func(w http.ResponseWriter, r *http.Request) error {
		switch r.URL.RawQuery {
		case "operator":
			httpio.KnowOperator(r)
		case "unpaid":
			httpio.KnowUnpaid(r, "account", "key", "upstream")
		case "paid":
			httpio.KnowUnpaid(r, "account", "key", "upstream")
			httpio.KnowCustomer(r, "account")
		}
		http.ServeContent(w, r, "", time.Time{}, strings.NewReader("a file"))
		return nil
	}}
	guarded := httpio.Guard(httpio.NewRouter([]httpio.Route{route}, nil, slog.New(slog.DiscardHandler), nil), throttle.Limits{}, nil, nil)
	for as, length := range map[string]string{"stranger": "", "unpaid": "", "paid": "6", "operator": "6"} {
		reply := httptest.NewRecorder()
		guarded.ServeHTTP(reply, httptest.NewRequestWithContext(t.Context(), http.MethodGet, "/?"+as, nil))
		require.Equal(t, length, reply.Header().Get("Content-Length"), as)
	}
}
