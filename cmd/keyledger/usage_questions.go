package main

import (
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"keyledger/internal/formats/usagefile"
)

var plainWord = regexp.MustCompile(`^[\w@%+:,./-][\w@%+=:,./-]*$`)

// printQuestions lists the questions, and then the command that was run with the likeliest answers added.
func printQuestions(out io.Writer, questions usagefile.Questions, args []string) {
	args, hadToken := withoutFlag(args, "--token", func(string) bool { return true })
	var added []string
	for i, question := range questions {
		fmt.Fprintf(out, "%d. %s\n", i+1, question.Text)
		for _, answer := range question.Answers {
			fmt.Fprintf(out, "     %s  (%s)\n", shellWords(flagOf(answer)), answer.Meaning)
		}
		first := question.Answers[0]
		if field, _, _ := strings.Cut(first.Value, "="); first.Flag == "--column" { // A field can be named only once.
			args, _ = withoutFlag(args, first.Flag, func(value string) bool { return strings.HasPrefix(value, field+"=") })
		}
		added = append(added, flagOf(first)...)
	}
	end := slices.Index(append(slices.Clone(args), "--"), "--")
	fmt.Fprint(out, "\nThis command gives the first answer to each. Check them before you run it")
	if hadToken {
		fmt.Fprint(out, ", and add your --token")
	}
	fmt.Fprintf(out, ":\n\n  keyledger %s\n\n", shellWords(slices.Concat(args[:end], added, args[end:])))
}

func flagOf(answer usagefile.Answer) []string {
	// The name of a column matches without its white space, which may be a line break.
	value := strings.Join(strings.Fields(answer.Value), " ")
	if strings.HasPrefix(value, "-") {
		return []string{answer.Flag + "=" + value}
	}
	return []string{answer.Flag, value}
}

// withoutFlag removes each use of a flag whose value matches.
func withoutFlag(args []string, flag string, matches func(value string) bool) (kept []string, removed bool) {
	for i := 0; i < len(args); i++ {
		switch value, joined := strings.CutPrefix(args[i], flag+"="); {
		case joined && matches(value):
			removed = true
		case args[i] == flag && i+1 < len(args) && matches(args[i+1]):
			removed, i = true, i+1
		default:
			kept = append(kept, args[i])
		}
	}
	return kept, removed
}

// shellWords quotes words so that a file's headers stay text, in a shell and on a terminal.
func shellWords(words []string) string {
	quoted := make([]string, len(words))
	for i, word := range words {
		if quoted[i] = word; !plainWord.MatchString(word) {
			quoted[i] = "'" + strings.ReplaceAll(strings.Map(func(r rune) rune {
				if unicode.IsControl(r) {
					return '?'
				}
				return r
			}, word), "'", `'\''`) + "'"
		}
	}
	return strings.Join(quoted, " ")
}
