package userkeys

import (
	"net/http"

	"keyledger/domain"
	"keyledger/domain/account"
	"keyledger/internal/auth/access"
	"keyledger/internal/web/httpio"
)

const cookieName = "SESSION"

// Token returns the secret in a request's cookie, or "".
func Token(r *http.Request) string {
	cookie, err := r.Cookie(cookieName)
	if err != nil {
		return ""
	}
	return cookie.Value
}

// SignedIn returns the user whose session a request's cookie stands for.
func SignedIn(r *http.Request, sessions *access.Store) (domain.AccountID, error) {
	token := Token(r)
	if token == "" {
		return "", account.ErrNotSignedIn
	}
	user, err := sessions.Session(r.Context(), token)
	if err == nil {
		httpio.KnowUser(r, string(user))
	}
	return user, err
}

// SetCookie has the browser keep a session's token or, if that is empty, forget the one it has.
func SetCookie(header http.Header, token string, secure bool) {
	cookie := http.Cookie{ //nolint:gosec // It is Secure whenever the caller used HTTPS; over HTTP it would never come back.
		Name: cookieName, Value: token, Path: "/", MaxAge: int(access.SessionLife.Seconds()),
		HttpOnly: true, Secure: secure, SameSite: http.SameSiteLaxMode,
	}
	if token == "" {
		cookie.MaxAge = -1
	}
	header.Add("Set-Cookie", cookie.String())
}
