package account

import (
	"cmp"
	"time"
)

// RefuseUnmatched returns why a call that matches no endpoint is refused. What is wrong with the caller
// comes first, as it does for any request.
func (a *Account) RefuseUnmatched(call Admit, now time.Time) *Refusal {
	if call.Nonce != nil {
		if _, used := a.Nonces.Get(call.Nonce.ID); used {
			return &Refusal{Code: CodeReplayed}
		}
	}
	return cmp.Or(a.Standing(call.KeyID, now), &Refusal{Code: CodeForbidden})
}
