package docs

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestASectionRunsToTheNextHeadingOfItsLevel(t *testing.T) {
	page := strings.ReplaceAll(`# Page
~~~bash
before
~~~
## Keys
~~~json
{}
~~~
~~~bash
# a comment
first
~~~

### Rotation
~~~bash
second
~~~
## Usage
~~~bash
after
~~~
`, "~", "`")
	require.Equal(t, []string{"# a comment\nfirst\n", "second\n"}, blocks(page, "## Keys", "bash"))
	require.Empty(t, blocks(page, "## Usage", "json"))
}

func TestAnExampleSeesItsEnvironment(t *testing.T) {
	require.Equal(t, "hello\n", Run(t, "bash", `echo "$WORD"`, "WORD=hello"))
}
