package usagefile

import (
	"crypto/sha256"
	"fmt"
	"strings"

	"golang.org/x/text/unicode/norm"
)

// sumNames gives ids to the sums of one download. An id says which sum it is and not how large, so a later
// download of a day that has grown cannot be billed on top of the earlier one.
type sumNames struct {
	part int
	// sizes counts each group's different rows, and numbers gives each of those its place among them.
	sizes, numbers map[fingerprint]uint32
	// row is the latest one, which may have many sums, and cells stands for all that it says.
	row   *row
	cells fingerprint
}

func (s *sumNames) name(o *outcome, layout string, group []string) {
	if s.sizes == nil || s.part != o.row.part {
		*s = sumNames{part: o.row.part, sizes: map[fingerprint]uint32{}, numbers: map[fingerprint]uint32{}}
	}
	if s.row != o.row {
		s.row, s.cells = o.row, fingerprintOf(o.row.text())
	}
	hash := sha256.Sum256([]byte(norm.NFC.String(string(o.record.KeyID) + "\n" + strings.Join(group, "\n"))))
	// Rows of one group that differ are told apart by a column that the layout does not know.
	whole := fingerprintOf(string(hash[:]) + string(s.cells[:]) + string(o.record.Usage))
	if s.numbers[whole] == 0 {
		s.sizes[fingerprint(hash[:])]++
		s.numbers[whole] = s.sizes[fingerprint(hash[:])]
	}
	if s.numbers[whole] > 1 {
		o.doubt = "have the time, model and group of an earlier row but differ from it, and count as well"
	}
	o.record.ID = fmt.Sprintf("%s-%x-%d", layout, hash[:16], s.numbers[whole])
}
