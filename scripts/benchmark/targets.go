package main

import (
	"fmt"
	"strings"
)

// targets prints figures beside what they should be, and remembers those that are not.
type targets struct{ missed []string }

func (t *targets) atMost(figure, target float64, line string) {
	t.judge(figure <= target, fmt.Sprintf("%s (at most %g)", line, target))
}

func (t *targets) atLeast(figure, target float64, line string) {
	t.judge(figure >= target, fmt.Sprintf("%s (at least %g)", line, target))
}

func (t *targets) judge(met bool, line string) {
	if !met {
		t.missed, line = append(t.missed, line), line+" MISSED"
	}
	fmt.Println(" ", line)
}

// require comes last, so that one miss does not cost the other figures.
func (t *targets) require() {
	if len(t.missed) > 0 {
		panic("targets were missed: " + strings.Join(t.missed, "; "))
	}
}
