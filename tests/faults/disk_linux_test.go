package faults_test

import (
	"errors"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/sys/unix"

	"keyledger/internal/testrig/server"
)

// smallDisk returns functions that fill a folder's disk for a process, and free it again. Root gets a real
// file system that runs out of space. Anyone else gets a limit on file size, which fails the same writes.
func smallDisk(t *testing.T, folder string) (fill, free func(pid int)) {
	if syscall.Mount("tmpfs", folder, "tmpfs", 0, "size=64m,mode=0700") != nil {
		t.Log("no tmpfs could be mounted; limiting the size of files instead")
		limit := func(bytes uint64) func(int) {
			return func(pid int) {
				assert.NoError(t, unix.Prlimit(pid, unix.RLIMIT_FSIZE, &unix.Rlimit{Cur: bytes, Max: unix.RLIM_INFINITY}, nil))
			}
		}
		return limit(1 << 16), limit(unix.RLIM_INFINITY)
	}
	t.Cleanup(func() { require.NoError(t, syscall.Unmount(folder, syscall.MNT_DETACH)) })
	ballast := filepath.Join(folder, "ballast")
	return func(int) { assert.ErrorIs(t, os.WriteFile(ballast, make([]byte, 64<<20), 0o600), syscall.ENOSPC) },
		func(int) { require.NoError(t, os.Remove(ballast)) }
}

func TestAFullDiskAdmitsNothingLosesNothingAndHeals(t *testing.T) {
	storage := server.SQLite(t)
	fill, free := smallDisk(t, storage.Data)
	process := server.Serve(t, server.Flags(storage)...)
	pid, l := process.Command.Process.Pid, newLoad(t, process.Client)
	l.until(process.URL, 300, func() { fill(pid) })
	free(pid)
	process.WaitReady(t)
	l.until(process.URL, 100, process.Kill)
	l.check(server.Serve(t, server.Flags(storage)...).Client, storage)
}

func TestAFullDiskIsNotReadyUntilThereIsRoom(t *testing.T) {
	storage := server.SQLite(t)
	fill, free := smallDisk(t, storage.Data)
	process := server.Serve(t, server.Flags(storage)...)
	path := "/v1/accounts/" + process.Account(t, nil).Text("id")
	fill(process.Command.Process.Pid)
	awaitStatus(t, process.Client, "/readyz", http.StatusServiceUnavailable)
	assert.Equal(t, http.StatusServiceUnavailable, grant(t, process.Client, path))
	free(process.Command.Process.Pid)
	awaitStatus(t, process.Client, "/readyz", http.StatusOK)
	assert.Equal(t, http.StatusOK, grant(t, process.Client, path))
}

// unprivileged returns the binary as a user whom permissions bind, and a folder of that user's.
func unprivileged(t *testing.T) (command func(args ...string) *exec.Cmd, folder string) {
	if os.Geteuid() != 0 {
		return func(args ...string) *exec.Cmd { return server.Command(t, args...) }, t.TempDir()
	}
	const nobody = 65534
	folder = t.TempDir()
	require.NoError(t, errors.Join(os.Chmod(filepath.Dir(folder), 0o755), os.Chown(folder, nobody, nobody)))
	binary, err := os.ReadFile(server.Command(t).Path)
	require.NoError(t, err)
	require.NoError(t, os.WriteFile(filepath.Join(folder, "keyledger"), binary, 0o755))
	return func(args ...string) *exec.Cmd {
		command := server.Command(t, args...)
		command.Path, command.Dir = filepath.Join(folder, "keyledger"), folder
		command.SysProcAttr = &syscall.SysProcAttr{Credential: &syscall.Credential{Uid: nobody, Gid: nobody}}
		return command
	}, folder
}

func TestAReadOnlyFolderIsNotReadyUntilItCanBeWritten(t *testing.T) {
	command, folder := unprivileged(t)
	data := filepath.Join(folder, "data")
	serve := func() *server.Process {
		address := server.FreeAddress(t)
		process := server.Spawn(t, address, command("serve", "--listen", address, "--data", data))
		require.Eventually(t, func() bool { return strings.Contains(process.Logs(), "is listening") }, 30*time.Second, 10*time.Millisecond)
		return process
	}
	permit := func(write os.FileMode) {
		files, err := filepath.Glob(filepath.Join(data, "*"))
		require.NoError(t, err)
		for _, file := range files {
			require.NoError(t, os.Chmod(file, 0o400|write))
		}
		require.NoError(t, os.Chmod(data, 0o500|write))
	}
	first := serve()
	path := "/v1/accounts/" + first.Account(t, nil).Text("id")
	first.Get(t, path)
	first.Kill()

	permit(0)
	defer permit(0o200)
	process := serve()
	process.Admin(t, http.MethodGet, "/readyz", nil).Expect(t, http.StatusServiceUnavailable)
	assert.Equal(t, http.StatusServiceUnavailable, grant(t, process.Client, path))
	permit(0o200)
	awaitStatus(t, process.Client, "/readyz", http.StatusOK)
	assert.Equal(t, http.StatusOK, grant(t, process.Client, path))
}
