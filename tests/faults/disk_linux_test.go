package faults_test

import (
	"os"
	"path/filepath"
	"syscall"
	"testing"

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
