//go:build !unix

package main

import "os"

func canWriteIn(folder string) bool {
	info, err := os.Stat(folder)
	return err == nil && info.IsDir()
}
