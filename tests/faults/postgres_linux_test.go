package faults_test

import (
	"fmt"
	"net"
	"os"
	"os/exec"
	"os/user"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"keyledger/internal/app/node"
	"keyledger/internal/store/sqldb"
	"keyledger/internal/testrig"
	"keyledger/internal/testrig/server"
)

// postgres is a server of the test's own, since the test kills it.
type postgres struct {
	t               *testing.T
	folder, address string
	as              *syscall.Credential
	process         *server.Process
}

func newPostgres(t *testing.T) *postgres {
	initdb := testrig.Program(t, "initdb")
	folder, err := os.MkdirTemp("", "keyledger-postgres-") // Not t.TempDir, since another user must reach it.
	require.NoError(t, err)
	t.Cleanup(func() { _ = os.RemoveAll(folder) })
	p := &postgres{t: t, folder: folder, address: server.FreeAddress(t)}
	if os.Geteuid() == 0 { // PostgreSQL refuses to run as root.
		account, err := user.Lookup("postgres")
		require.NoError(t, err)
		uid, _ := strconv.Atoi(account.Uid)
		gid, _ := strconv.Atoi(account.Gid)
		require.NoError(t, os.Chown(folder, uid, gid))
		p.as = &syscall.Credential{Uid: uint32(uid), Gid: uint32(gid)}
	}
	server.Run(t, p.command(initdb, "-A", "trust", "-U", "postgres", "-E", "UTF8", "--locale", "C", "--no-sync")).Succeeds(t)
	p.start()
	return p
}

func (p *postgres) command(program string, args ...string) *exec.Cmd {
	command := exec.CommandContext(p.t.Context(), program, append([]string{"-D", p.folder}, args...)...)
	command.Dir, command.SysProcAttr, command.WaitDelay = p.folder, &syscall.SysProcAttr{Credential: p.as}, 5*time.Second
	return command
}

func (p *postgres) url() string {
	return "postgres://postgres@" + p.address + "/postgres?sslmode=disable"
}

// start makes commits asynchronous by default, which loses acknowledged writes unless Keyledger overrides it.
func (p *postgres) start() {
	_, port, _ := net.SplitHostPort(p.address)
	p.process = server.Spawn(p.t, p.address, p.command(testrig.Program(p.t, "postgres"), "-p", port, "-k", p.folder, "-h", "127.0.0.1", "-c", "synchronous_commit=off"))
	require.Eventually(p.t, func() bool {
		db, err := sqldb.OpenPostgres(p.t.Context(), p.url(), sqldb.Serving)
		return err == nil && db.Close() == nil
	}, time.Minute, 50*time.Millisecond)
}

// kill ends the server and each of its processes with SIGKILL.
func (p *postgres) kill() {
	pid := p.process.Command.Process.Pid
	assert.NoError(p.t, syscall.Kill(pid, syscall.SIGSTOP))
	children, err := os.ReadFile(fmt.Sprintf("/proc/%d/task/%d/children", pid, pid))
	assert.NoError(p.t, err)
	for child := range strings.FieldsSeq(string(children)) {
		childPID, _ := strconv.Atoi(child)
		_ = syscall.Kill(childPID, syscall.SIGKILL) // It may have ended already.
	}
	p.process.Kill()
	assert.NoError(p.t, os.Remove(filepath.Join(p.folder, "postmaster.pid")))
}

func TestKillingPostgresUnderLoadLosesNothingAndHealsWithNoRestart(t *testing.T) {
	database := newPostgres(t)
	storage := node.Storage{Data: t.TempDir(), DB: database.url()}
	process := server.Serve(t, server.Flags(storage)...)
	l := newLoad(t, process.Client)
	for round := range times(2) {
		l.until(process.URL, int64(200+511*(round%2)), database.kill)
		database.start()
		process.WaitReady(t)
	}
	l.check(process.Client, storage)
}

func TestKillingPostgresUnderLoadAndPackingLosesNothing(t *testing.T) {
	database := newPostgres(t)
	storage := node.Storage{Data: t.TempDir(), DB: database.url()}
	process := server.Serve(t, server.Flags(storage)...)
	l := newLoad(t, process.Client)
	for range times(1) {
		b := newBacklog(t, process.Client, storage)
		l.until(process.URL, 100, func() { b.interrupt(database.kill) })
		database.start()
		process.WaitReady(t)
	}
	l.check(process.Client, storage)
}
