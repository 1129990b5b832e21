// Command report reads `go test -json`, shows each package's result and each failure's output, and
// fails if any test failed or was skipped, or if none ran.
package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
)

type event struct {
	Action, Package, Test, Output string
	Elapsed                       float64
}

func main() {
	if err := report(os.Stdin, os.Stdout); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

func report(in io.Reader, out io.Writer) error {
	type subject struct{ pkg, test string }
	output, tests, brokenPackages := map[subject][]string{}, map[string]int{}, 0
	for events := json.NewDecoder(in); events.More(); {
		var e event
		if err := events.Decode(&e); err != nil {
			return err
		}
		id := subject{e.Package, e.Test}
		switch {
		case e.Action == "build-output":
			fmt.Fprint(out, e.Output)
		case e.Action == "output":
			output[id] = append(output[id], e.Output)
		case e.Test != "" && (e.Action == "pass" || e.Action == "fail" || e.Action == "skip"):
			if tests[e.Action]++; e.Action != "pass" {
				fmt.Fprint(out, strings.Join(output[id], ""))
			}
			delete(output, id)
		case e.Action == "pass":
			fmt.Fprintf(out, "ok  \t%s\t%.1fs\n", e.Package, e.Elapsed)
		case e.Action == "fail":
			brokenPackages++
			for unfinished, lines := range output { // A test that timed out or panicked has no result of its own.
				if unfinished.pkg == e.Package {
					fmt.Fprint(out, strings.Join(lines, ""))
				}
			}
		}
	}
	fmt.Fprintf(out, "%d passed, %d failed, %d skipped\n", tests["pass"], tests["fail"], tests["skip"])
	if tests["pass"] == 0 || tests["fail"]+tests["skip"]+brokenPackages > 0 {
		return errors.New("the tests did not all run and pass")
	}
	return nil
}
