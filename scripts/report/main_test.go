package main

import (
	"io"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestOnlyARunInWhichEverythingPassedSucceeds(t *testing.T) {
	const passed = `{"Action":"pass","Package":"p","Test":"A"}`
	for events, succeeds := range map[string]bool{
		passed + `{"Action":"pass","Package":"p"}{"Action":"skip","Package":"has no tests"}`: true,
		passed + `{"Action":"skip","Package":"p","Test":"B"}`:                                false,
		passed + `{"Action":"fail","Package":"p","Test":"B"}`:                                false,
		passed + `{"Action":"fail","Package":"does not build"}`:                              false,
		``: false,
	} {
		assert.Equal(t, succeeds, report(strings.NewReader(events), io.Discard) == nil, events)
	}
}
