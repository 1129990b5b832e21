package throttle

import (
	"cmp"
	"time"
)

// Limits are the numbers that an operator can set. A field that is zero has its default.
type Limits struct {
	// StrangerBody is the most bytes in a body that is read before its sender is known.
	StrangerBody int64
	// BodyMemory is the most bytes in all the bodies that the node holds.
	BodyMemory int64
	// StrangerRate is the cheap requests a second that strangers can make from one address, after which
	// each of their replies waits for StrangerDelay.
	StrangerRate  int64
	StrangerDelay time.Duration
	// RegistrationsPerHour is for one address, and NewSecretsPerHour for one user or applicant.
	RegistrationsPerHour, NewSecretsPerHour int64
	// Calls and CallsPerKey are the most in flight through the proxy.
	Calls, CallsPerKey int64
}

// OrDefaults returns the limits that are in force, which the other methods need.
func (l Limits) OrDefaults() Limits {
	return Limits{
		StrangerBody:         cmp.Or(l.StrangerBody, 64<<10), // Room for a merchant's longest list of orders.
		BodyMemory:           cmp.Or(l.BodyMemory, 256<<20),
		StrangerRate:         cmp.Or(l.StrangerRate, 500),
		StrangerDelay:        cmp.Or(l.StrangerDelay, 500*time.Millisecond),
		RegistrationsPerHour: cmp.Or(l.RegistrationsPerHour, 200), // A whole office can register at once.
		NewSecretsPerHour:    cmp.Or(l.NewSecretsPerHour, 60),
		Calls:                cmp.Or(l.Calls, 10_000),
		CallsPerKey:          cmp.Or(l.CallsPerKey, 256),
	}
}

const (
	// SmallBody is the size of a connection's own buffer. A body that fits counts towards no memory and waits for
	// no turn, so no flood can have an ordinary request refused.
	SmallBody = 4 << 10
	// OpenBodyTime is how long a stranger or a user may keep memory for a body that has not arrived.
	OpenBodyTime = 10 * time.Second

	// maxSubjects is how many subjects a rate remembers.
	maxSubjects = 100_000
)

// Strangers counts, in [RequestUnits], the requests with no valid credential: by address, then all together.
func (l Limits) Strangers() *Rate { return l.requests(3) }

// Users counts the requests of those whom anyone can become: by user, then by address.
func (l Limits) Users() *Rate { return l.requests(1) }

// Unpaid counts the calls through the proxy that were free or refused: by key, then by account.
func (l Limits) Unpaid() *Rate { return l.requests(3) }

// requests lets ten seconds' worth come at once, and gives its second level so many times the first.
func (l Limits) requests(times int64) *Rate {
	return newRate(time.Now, errPastRate, 10*time.Second, 10*l.StrangerRate, times*10*l.StrangerRate)
}

// RequestUnits is what a request counts as. Its time is capped, since one that takes longer is mostly waiting.
func RequestUnits(bytes int64, took time.Duration) int64 {
	return 1 + bytes/(2<<10) + int64(min(took, 10*time.Millisecond)/(200*time.Microsecond))
}

// Delay is how long a reply waits when its caller is past its rate. A large request costs more to read.
func (l Limits) Delay(bytes int64) time.Duration {
	return l.StrangerDelay * time.Duration(min(1+bytes/SmallBody, 10))
}

// Registrations counts new users: by address, then all together.
func (l Limits) Registrations(clock func() time.Time) *Rate {
	return newRate(clock, errRegistrations, time.Hour, l.RegistrationsPerHour, 10*l.RegistrationsPerHour)
}

// NewSecrets counts the secrets that a key's own holder asks for: by holder, then by address.
func (l Limits) NewSecrets(clock func() time.Time) *Rate {
	return newRate(clock, errNewSecrets, time.Hour, l.NewSecretsPerHour, 10*l.NewSecretsPerHour)
}

// OpenMemory is the bytes for strangers' and users' bodies: by address.
func (l Limits) OpenMemory() *Slots {
	total := l.BodyMemory / 8
	return &Slots{total: total, levels: []level{{most: total / 16}}, refusal: ErrCrowded}
}

// CustomerMemory is the bytes for customers' bodies, and replies that are kept whole: by account, then by upstream.
func (l Limits) CustomerMemory() *Slots {
	return sharedByCustomers(l.BodyMemory/8*3, 1<<20, ErrCrowded)
}

// OperatorMemory is the bytes for the bodies of callers with a token.
func (l Limits) OperatorMemory() *Slots {
	return &Slots{total: l.BodyMemory / 8 * 3, refusal: errNoMemory}
}

// Waiting is the bytes for the proxy's calls that wait for money: by account, then by upstream. Such a call has
// neither one of the [Limits.Places] nor [Limits.CustomerMemory], so it keeps no other from running.
func (l Limits) Waiting() *Slots { return sharedByCustomers(l.BodyMemory/8, 1<<20, ErrCrowded) }

// WaitingCall is what such a call counts as beside its body.
const WaitingCall = 8 << 10

// Places is the calls in flight through the proxy: by key, then by account, then by upstream.
func (l Limits) Places() *Slots {
	return sharedByCustomers(l.Calls, max(l.Calls/100, 1), errCalls, level{most: l.CallsPerKey, refusal: errKeyCalls})
}

// sharedByCustomers keeps its last quarter from accounts that have more than few. An upstream may have half of that
// quarter, so those accounts cannot shut the others out of it, and if it hangs the other upstreams have the rest.
func sharedByCustomers(total, few int64, refusal error, narrower ...level) *Slots {
	account, upstream := level{most: max(total/2, 1), few: few}, level{most: total - total/8}
	return &Slots{total: total, reserve: total / 4, levels: append(narrower, account, upstream), refusal: refusal}
}

// FreeCalls counts the calls that reach an upstream and cost nothing: by key.
func FreeCalls() *Rate { return newRate(time.Now, errPastRate, time.Minute, 300) }

// Reading counts the microseconds of a core that go to the proxy's large bodies: by key, then by account.
func Reading() *Rate { return newRate(time.Now, errNoTurn, 5*time.Second, 1_000_000, 2_000_000) }

// ReadingTurns is where those bodies wait: by key, then by account. An account has two turns, so that a key that is
// waiting for its own rate holds up no other. The patience leaves most of a request's minute for its upload.
func ReadingTurns() *Slots {
	return &Slots{levels: []level{{atOnce: 1}, {atOnce: 2}}, patience: 20 * time.Second, refusal: errNoTurn}
}

// UploadTurns lets uploads join [ReadingTurns] one by one: by key. So they are let in no faster than bodies are read,
// and wait while they take no memory.
func UploadTurns() *Slots {
	return &Slots{levels: []level{{atOnce: 1}}, patience: 20 * time.Second, refusal: errNoTurn}
}

const (
	// ByteTime is about what receiving a byte, collecting it and sending it on take.
	ByteTime = 2 * time.Nanosecond
	// UploadStep is how much of a body of no stated length is let in at a time.
	UploadStep = 64 << 10
)

// OwnReads counts customers' reads of their own figures: by key, then by account.
func OwnReads(clock func() time.Time) *Rate {
	return newRate(clock, ErrOwnReads, 10*time.Second, 100, 1000)
}

// RowsPerRead is how many rows of usage count as one more of [OwnReads].
const RowsPerRead = 100

// OwnQueries is the queries for those reads: by account, whose burst thus has one of the store's connections.
func OwnQueries() *Slots {
	return &Slots{levels: []level{{atOnce: 1}}, patience: 10 * time.Second, refusal: ErrOwnReads}
}

// Hashes is the passwords that are being hashed, on half of the cores: by caller, then all together.
func Hashes(cores int) *Slots {
	atOnce := min(max(cores/2, 1), 8)
	return &Slots{
		total: 512, reserve: 256, levels: []level{{few: 4, atOnce: atOnce}, {atOnce: atOnce}},
		patience: 20 * time.Second, refusal: errHashes,
	}
}

// HashRest is how long a hash keeps its turn once it is done, among so many hashes that run or wait. A flood of
// passwords thus takes a quarter of the cores, and not half.
func HashRest(took time.Duration, hashes int64) time.Duration {
	if hashes <= 9 {
		return 0
	}
	return min(took, 100*time.Millisecond)
}

// Lookups is the reads of keys that are not in memory, so that a flood of unknown ones leaves the log to the rest.
func Lookups(refusal error) *Slots {
	return &Slots{total: 1024, levels: []level{{atOnce: 4}}, refusal: refusal}
}

// LookupTime bounds one of the [Lookups], with its wait.
const LookupTime = 5 * time.Second

// Pages is the pages of the log that queries read, of which the size of the pool of connections allows atOnce.
func Pages(atOnce int) *Slots { return &Slots{levels: []level{{atOnce: atOnce}}} }
