package usagefile

import (
	"cmp"
	"crypto/sha256"
	"encoding/binary"
	"fmt"
)

// fingerprint is all that is kept of a row: short, since there is one for each, yet too long to collide.
type fingerprint [12]byte

func fingerprintOf(text string) fingerprint {
	hash := sha256.Sum256([]byte(text))
	return fingerprint(hash[:])
}

// content hashes what a record means rather than how it was written. Its spelling must never change:
// a file imported before the change would be billed again after it.
func (r Record) content() [sha256.Size]byte {
	var at, cost string
	if r.At != nil {
		at = fmt.Sprint(r.At.UnixMicro())
	}
	if r.Cost != nil {
		cost = r.Cost.String()
	}
	t := r.Tokens
	if r.object != nil {
		t = r.object.tokens
	}
	text := fmt.Appendf(make([]byte, 0, 256), "%s\n%s\n%s\n%s\n%s\n%d %d %d %d %d",
		r.KeyID, r.Model, r.Tier, at, cost, t.Input, t.Output, t.CacheWrite, t.CacheWriteHour, t.CacheRead)
	// What follows adds nothing for a record that has none of it.
	if r.object != nil {
		text = append(text, r.object.whole...)
	}
	if r.ListCost != nil {
		text = fmt.Appendf(text, "\nlistCost %s", r.ListCost)
	}
	if r.Requests != 0 || r.ContextTokens != 0 {
		text = fmt.Appendf(text, "\nrequests %d %d", r.Requests, r.ContextTokens)
	}
	if r.Searches != 0 {
		text = fmt.Appendf(text, "\nsearches %d", r.Searches)
	}
	if r.surcharges != (surcharges{}) {
		text = fmt.Appendf(text, "\nspeed %s region %s", r.surcharges.Speed, r.surcharges.Region)
	}
	return sha256.Sum256(text)
}

// twins counts the rows that have the same content.
type twins map[fingerprint]uint32

// nextID derives an id from a record's content and its number among its twins. Other rows play no
// part, so the id is the same in a file that is sorted anew or that overlaps this one.
func (t twins) nextID(r Record) string {
	content := r.content()
	key := fingerprint(content[:])
	t[key]++
	return fmt.Sprintf("row-%x-%d", content[:16], t[key])
}

// givenIDs holds a checksum of the content under each id that the file gives.
type givenIDs map[fingerprint]uint32

// check finds, before anything is sent, an id that the server would reject as reused.
func (g givenIDs) check(r Record) error {
	if r.ID == "" {
		return nil
	}
	id, content := sha256.Sum256([]byte(cmp.Or(string(r.KeyID.Account()), string(r.KeyID))+"\n"+r.ID)), r.content()
	key, checksum := fingerprint(id[:]), binary.BigEndian.Uint32(content[:])
	if earlier, seen := g[key]; seen && earlier != checksum {
		return atLine(r.Line, fmt.Errorf("id %s is also on an earlier row with other content; if the column does not name one call, leave it out with --column id=", quote(r.ID)))
	}
	g[key] = checksum
	return nil
}
