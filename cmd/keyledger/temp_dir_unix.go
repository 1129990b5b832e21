//go:build unix

package main

import "golang.org/x/sys/unix"

// canWriteIn makes no trial file, which a kill could leave behind.
func canWriteIn(folder string) bool { return unix.Access(folder+"/.", unix.W_OK|unix.X_OK) == nil }
