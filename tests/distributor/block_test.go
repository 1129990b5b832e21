package distributor_test

import (
	"net/http"
	"testing"

	"github.com/stretchr/testify/assert"

	"keyledger/internal/testrig/server"
)

func TestOnlyTheOperatorLiftsTheOperatorsBlock(t *testing.T) {
	s := server.Start(t, server.SQLite(t))
	d := newDistributor(t, s, nil)
	for _, disabledAlready := range []bool{false, true} {
		key, other := d.subKey(nil), d.subKey(nil)
		path := "/v1/keys/" + s.Verify(t, JSON{"signed": s.Proof(key.accessKey, key.secret)}).Text("keyId")
		if d.does(http.MethodPost, other.route()+"/disable", nil); disabledAlready {
			d.does(http.MethodPost, key.route()+"/disable", nil)
		}
		s.Admin(t, http.MethodPost, path+"/disable", nil).Expect(t, http.StatusOK)

		d.does(http.MethodPost, key.route()+"/disable", nil)
		d.does(http.MethodPut, key.route(), JSON{"name": "Renamed"})
		d.call(http.MethodPost, key.route()+"/enable", nil).Expect(t, http.StatusForbidden)
		d.call(http.MethodPut, key.route(), JSON{"status": 1}).Expect(t, http.StatusForbidden)
		d.call(http.MethodPost, "sub-keys/batch-enable", JSON{"access_keys": []string{other.accessKey, key.accessKey}}).Expect(t, http.StatusForbidden)
		assert.Equal(t, []string{"DISABLED", "DISABLED"}, []string{key.spend(nil), other.spend(nil)})

		s.Admin(t, http.MethodPost, path+"/enable", nil).Expect(t, http.StatusOK)
		d.does(http.MethodPost, key.route()+"/disable", nil)
		s.Admin(t, http.MethodPatch, path, JSON{"metadata": "a change that is no block"}).Expect(t, http.StatusOK)
		d.does(http.MethodPost, key.route()+"/enable", nil)
		assert.Equal(t, "VALID", key.spend(nil))
	}
}
