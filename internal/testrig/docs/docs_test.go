package docs

import (
	"os"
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
	require.Equal(t, []string{"# a comment\nfirst\n", "second\n"}, blocks(examples(page), "## Keys", "bash"))
	require.Empty(t, blocks(examples(page), "## Usage", "json"))
}

func TestOnlyABlockThatFollowsAtOnceIsAnExamplesOutput(t *testing.T) {
	found := examples(strings.ReplaceAll("~~~bash\na\n~~~\n\n~~~text\nA\n~~~\n- In a list:\n  ~~~sh\nb\n  ~~~\nWords.\n~~~text\nB\n~~~\n", "~", "`"))
	require.Len(t, found, 4)
	require.Equal(t, Example{Line: 1, Language: "bash", Code: "a\n", Output: "A\n"}, found[0])
	require.Equal(t, Example{Line: 9, Language: "sh", Code: "b\n"}, found[2])
}

func TestATerminalKeepsItsStateUntilSomethingFails(t *testing.T) {
	for _, mistake := range []string{"false; echo on", "false | cat", `echo "$UNSET"`, `echo "$(echo "$UNSET")"`, "read -r word < <(false)"} {
		terminal := OpenTerminal(t, t.TempDir(), "PATH="+os.Getenv("PATH"))
		require.False(t, terminal.Paste(t, "word=hello; cat").Failed)
		require.Equal(t, Pasted{Stdout: "hello\n"}, terminal.Paste(t, `echo "$word"`))
		require.True(t, terminal.Paste(t, mistake).Failed, mistake)
	}
}

func TestAnExampleSeesItsEnvironment(t *testing.T) {
	require.Equal(t, "hello\n", Run(t, "bash", `echo "$WORD"`, "WORD=hello"))
}
