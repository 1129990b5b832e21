package server

import (
	"net/http"
	"testing"
)

func checkAgainstDescription(testing.TB, *http.Request, Reply) {}
