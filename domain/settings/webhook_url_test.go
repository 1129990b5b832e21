package settings

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestABadWebhookURLIsRefusedWithoutBeingRepeated(t *testing.T) {
	for _, url := range []string{"", "private", "ftp://private/", "http:///private", "http://private:99999/", "http://private/\n", "http://private/" + strings.Repeat("a", maxWebhookURL)} {
		err := CheckWebhookURL(url)
		require.ErrorContains(t, err, "url ")
		require.NotContains(t, err.Error(), "private")
	}
}
