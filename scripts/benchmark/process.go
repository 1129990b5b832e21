package main

import (
	"bytes"
	"context"
	"crypto/rand"
	"database/sql"
	"encoding/json"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"time"

	_ "github.com/lib/pq"

	"keyledger/internal/store/seal"
)

var (
	token       = rand.Text()
	environment = []string{
		"KEYLEDGER_ADMIN_TOKEN=" + token, "KEYLEDGER_MASTER_KEY=" + seal.GenerateMasterKey(), "KEYLEDGER_PRICES_URL=off",
	}
	client = &http.Client{Timeout: time.Minute, Transport: &http.Transport{MaxIdleConnsPerHost: connections}}
)

// process is a server that the benchmark has started.
type process struct {
	ctx     context.Context
	address string
	command *exec.Cmd
	// startUp is the time from its launch until it was ready.
	startUp time.Duration
}

func freeAddress(ctx context.Context) string {
	probe := must(new(net.ListenConfig).Listen(ctx, "tcp", "127.0.0.1:0"))
	defer probe.Close()
	return probe.Addr().String()
}

func (b *bench) newDatabase() string {
	db, name := must(sql.Open("postgres", b.postgres)), "bench_"+strings.ToLower(rand.Text())
	defer db.Close()
	must(db.ExecContext(b.ctx, "CREATE DATABASE "+name))
	address := must(url.Parse(b.postgres))
	address.Path = "/" + name
	return address.String()
}

// newStore returns the storage flags of an empty store, the first two of which name its folder.
func (b *bench) newStore(kind string) []string {
	flags := []string{"--data", filepath.Join(b.folder, rand.Text())}
	if kind == "PostgreSQL" {
		flags = append(flags, "--db", b.newDatabase())
	}
	return flags
}

func (b *bench) command(program string, args ...string) *exec.Cmd {
	command := exec.CommandContext(b.ctx, program, args...)
	command.Env, command.Dir = environment, b.folder
	return command
}

func (b *bench) serve(store []string) *process {
	address := freeAddress(b.ctx)
	return b.spawn(address, b.binary, append([]string{"serve", "--listen", address}, store...)...)
}

func (b *bench) spawn(address, program string, args ...string) *process {
	p, began := &process{ctx: b.ctx, address: address, command: b.command(program, args...)}, time.Now()
	check(p.command.Start())
	b.started = append(b.started, p)
	for status := 0; status != http.StatusOK; status, _ = p.try("GET", "/readyz", "") {
		if time.Sleep(time.Millisecond); time.Since(began) > time.Minute {
			panic(fmt.Sprint(args, " did not become ready"))
		}
	}
	p.startUp = time.Since(began)
	return p
}

func (p *process) kill() {
	_ = p.command.Process.Kill() // It may have been killed already.
	_ = p.command.Wait()
}

// peakMiB returns the most memory that a process has held, or 0 where there is no /proc.
func peakMiB(pid int) float64 {
	status, _ := os.ReadFile(fmt.Sprintf("/proc/%d/status", pid))
	_, line, _ := strings.Cut(string(status), "VmHWM:")
	var kibibytes float64
	_, _ = fmt.Sscan(line, &kibibytes)
	return kibibytes / 1024
}

// finish runs a command to its end.
func finish(command *exec.Cmd) (took time.Duration, peak float64) {
	began, ended := time.Now(), make(chan error, 1)
	command.Stderr = os.Stderr
	check(command.Start())
	go func() { ended <- command.Wait() }()
	for ; len(ended) == 0; time.Sleep(10 * time.Millisecond) {
		peak = max(peak, peakMiB(command.Process.Pid))
	}
	check(<-ended)
	return time.Since(began), peak
}

func (p *process) peakMiB() float64 { return peakMiB(p.command.Process.Pid) }

func (p *process) try(method, path, body string) (status int, reply []byte) {
	request := must(http.NewRequestWithContext(p.ctx, method, "http://"+p.address+path, strings.NewReader(body)))
	request.Header.Set("Authorization", "Bearer "+token)
	response, err := client.Do(request)
	if err != nil {
		return 0, []byte(err.Error())
	}
	defer response.Body.Close()
	return response.StatusCode, must(io.ReadAll(response.Body))
}

func (p *process) call(method, path, body string) []byte {
	status, reply := p.try(method, path, body)
	if status/100 != 2 {
		panic(fmt.Sprintf("%s %s: %d %s", method, path, status, reply))
	}
	return reply
}

const startingCredit = 1_000_000_000

// resource is the fields of an account or a key that the benchmark needs.
type resource struct {
	ID, AccountID, Key, Cost string
	Credit                   int64
}

func decode(reply []byte) (r resource) {
	check(json.NewDecoder(bytes.NewReader(reply)).Decode(&r))
	return r
}

// newKeys opens accounts with a key each.
func (p *process) newKeys(n int) []resource {
	keys := make([]resource, n)
	parallel(n, connections, func(i int) {
		account := decode(p.call("POST", "/v1/accounts", fmt.Sprintf(`{"name": "Account %d", "credit": %d}`, i, startingCredit)))
		keys[i] = decode(p.call("POST", "/v1/accounts/"+account.ID+"/keys", `{"name": "Key"}`))
	})
	return keys
}

// catchUp returns once the read models have everything, however far behind they are.
func (p *process) catchUp() time.Duration {
	began := time.Now()
	for status := 0; status != http.StatusOK; status, _ = p.try("GET", "/v1/accounts?limit=1", "") {
		if check(p.ctx.Err()); time.Since(began) > 10*time.Minute {
			panic("the read models did not catch up")
		}
	}
	return time.Since(began)
}
