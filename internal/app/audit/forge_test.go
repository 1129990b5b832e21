package audit_test

import (
	"bytes"
	"crypto/rand"
	"crypto/sha256"
	"regexp"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"keyledger/domain"
	"keyledger/domain/account"
	"keyledger/internal/app/audit"
	"keyledger/internal/store/eventlog"
	"keyledger/internal/store/history"
)

// forge writes a history with sound hashes, and with whatever events it is told to.
type forge struct {
	t      testing.TB
	now    time.Time
	events []eventlog.Stored
	tips   history.Tips
	// account is the one that commands go to, and key is its first.
	account *account.Account
	key     domain.KeyID
	// firstRelease has every event written at version 1.
	firstRelease bool
}

func newForge(t testing.TB) *forge {
	return &forge{t: t, now: time.Date(2026, 7, 15, 12, 0, 0, 0, time.UTC), tips: history.Tips{}}
}

func entropy() (random domain.Entropy) {
	rand.Read(random[:])
	return random
}

func dollars(text string) domain.Money {
	amount, err := domain.ParseMoney(text)
	if err != nil {
		panic(err)
	}
	return amount
}

func (f *forge) moment() domain.Moment { return domain.Calendar{}.At(f.now) }
func (f *forge) stream() string        { return history.AccountStream(f.account.ID) }

// open starts an account with 10 credit and one key.
func (f *forge) open(kind account.Kind, terms account.Terms, keyTerms account.KeyTerms) *forge {
	f.account = &account.Account{ID: domain.NewAccountID(entropy())}
	f.key = f.account.ID.NewKeyID(entropy())
	f.do(account.OpenAccount{Kind: kind, Terms: terms, Credit: 10, Key: &account.IssueKey{
		ID: f.key, Kind: kind.KeyKind(), Terms: keyTerms, Credential: account.Credential{Digest: string(f.key)},
	}})
	return f
}

// do appends what the domain decides.
func (f *forge) do(command account.Command) { f.doOnce("", command) }

func (f *forge) doOnce(key string, command account.Command) {
	f.account.Advance(f.now)
	events, err := account.Decide(f.account, command, f.moment())
	require.NoError(f.t, err)
	f.append(f.stream(), history.Cause{At: f.moment(), Actor: "admin", Idempotency: history.Idempotency{Key: key}}, events...)
	for _, event := range events {
		account.Evolve(f.account, event.(account.Event), f.moment())
	}
}

// slip appends one command's events with nothing decided.
func (f *forge) slip(events ...domain.Event) {
	f.append(f.stream(), history.Cause{At: f.moment(), Actor: "admin"}, events...)
}

func (f *forge) append(stream string, cause history.Cause, events ...domain.Event) {
	tip := f.tips[stream]
	first, before := tip.Length, tip.Hash
	records, err := tip.Encode(nil, stream, cause, events)
	require.NoError(f.t, err)
	for i, record := range records {
		if f.firstRelease {
			record.Data = regexp.MustCompile(`"version":\d+`).ReplaceAll(record.Data, []byte(`"version":1`))
			record.Hash = sha256.Sum256(slices.Concat(before[:], record.Data))
			before, tip.Hash = record.Hash, record.Hash
		}
		f.events = append(f.events, eventlog.Stored{Record: record, Stream: stream, Revision: first + int64(i)})
	}
	f.tips[stream] = tip
}

// cut drops the last events, so that others can take their place.
func (f *forge) cut(count int) {
	f.events, f.tips = f.events[:len(f.events)-count], history.Tips{}
	for _, e := range f.events {
		f.tips[e.Stream] = history.TipOf(e)
	}
}

func (f *forge) pages(yield func([]eventlog.Stored, error) bool) { yield(f.events, nil) }

func (f *forge) export() []byte {
	var file bytes.Buffer
	require.NoError(f.t, audit.Export(&file, f.pages))
	return file.Bytes()
}

func (f *forge) checkpoint() *audit.Checkpoint {
	checkpoint, err := audit.TakeCheckpoint(f.pages)
	require.NoError(f.t, err)
	return checkpoint
}

func verify(t testing.TB, export []byte, checkpoint *audit.Checkpoint) *audit.Report {
	t.Helper()
	report, err := audit.VerifyExport(t.Context(), bytes.NewReader(export), checkpoint)
	require.NoError(t, err)
	return report
}

// requireOnly checks that a report has one finding, at this event.
func requireOnly(t *testing.T, report *audit.Report, stream string, revision int64, problem string) {
	t.Helper()
	require.Len(t, report.Findings, 1, report.String())
	require.False(t, report.OK)
	found := report.Findings[0]
	require.Contains(t, found.Problem, problem)
	require.Equal(t, audit.Finding{Stream: stream, Revision: &revision, Problem: found.Problem}, found, found.String())
}
