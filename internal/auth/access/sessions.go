package access

import (
	"context"
	"crypto/rand"
	"crypto/sha256"
	"encoding/hex"
	"time"

	"keyledger/domain"
	"keyledger/domain/account"
	"keyledger/internal/store/sqldb"
)

// SessionLife is how long a session lasts from signing in. Use does not extend it.
const SessionLife = 30 * 24 * time.Hour

// StartSession signs a user in on every node, and returns the secret that stands for the session.
func (s *Store) StartSession(ctx context.Context, user domain.AccountID) (token string, err error) {
	token = rand.Text()
	return token, s.write(ctx, func(tx *sqldb.Tx) error {
		return tx.Exec(`INSERT INTO sessions VALUES (?, ?, ?)`, sessionID(token), []byte(user), s.clock().Add(SessionLife).UnixMicro())
	})
}

// Session returns whose session a token stands for, or [account.ErrNotSignedIn]. Whether that account
// may still act is for the caller to check.
func (s *Store) Session(ctx context.Context, token string) (domain.AccountID, error) {
	var user []byte
	var found bool
	err := s.db.Query(ctx, func(tx *sqldb.Tx) (err error) {
		found, err = tx.Get(&user, `SELECT data FROM sessions WHERE id = ? AND expires_at > ?`, sessionID(token), s.clock().UnixMicro())
		return err
	})
	if err == nil && !found {
		err = account.ErrNotSignedIn
	}
	return domain.AccountID(user), err
}

// EndSession ends a session, if there is one.
func (s *Store) EndSession(ctx context.Context, token string) error {
	return s.write(ctx, func(tx *sqldb.Tx) error { return tx.Exec(`DELETE FROM sessions WHERE id = ?`, sessionID(token)) })
}

// EndSessionsOf ends all of a user's sessions.
func (s *Store) EndSessionsOf(ctx context.Context, user domain.AccountID) error {
	return s.write(ctx, func(tx *sqldb.Tx) error { return tx.Exec(`DELETE FROM sessions WHERE data = ?`, []byte(user)) })
}

// sessionID needs no key and no salt, since a token is far too random to guess.
func sessionID(token string) string {
	sum := sha256.Sum256([]byte(token))
	return hex.EncodeToString(sum[:])
}
