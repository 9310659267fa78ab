package main

import (
	"flag"
	"fmt"
	"slices"
	"strings"

	"github.com/nonsmooth/nonsmooth/benchmarks"
	"github.com/nonsmooth/nonsmooth/benchmarks/problems"
)

var (
	fitKinds   = []string{"lad", "quantile", "minimax", "hinge", "logistic"}
	tableKinds = append([]string{"cvar"}, fitKinds...)
	// flagKinds has the flags that only some kinds of file heed.
	flagKinds = map[string][]string{
		"response": fitKinds, "fitted": fitKinds, "columns": tableKinds, "ignore": tableKinds,
		"drop-missing": tableKinds, "header": tableKinds, "decimal": tableKinds,
		"quantile": {"quantile"}, "medians": {"pmedian"},
	}
)

// idleFlags returns a note for each flag that was given and that nothing heeds.
func (c *command) idleFlags(flags *flag.FlagSet) (notes []string) {
	flags.Visit(func(f *flag.Flag) {
		if scope, heeded := c.scope(f.Name); !heeded {
			notes = append(notes, fmt.Sprintf("-%s is ignored: it applies only to %s", f.Name, scope))
		}
	})
	return notes
}

// scope says what a flag applies to, and whether the command has any such thing.
func (c *command) scope(flag string) (scope string, heeded bool) {
	hasKind := func(kinds ...string) bool {
		return slices.ContainsFunc(c.problems, func(problem string) bool { return slices.Contains(kinds, kindOf(problem)) })
	}
	switch flag {
	case "encoding":
		return "files", hasKind(problems.Kinds()...)
	case "seed":
		return "built-in problems", c.overview || hasKind("")
	case "tolerance", "store":
		return "the methods " + strings.Join(tunedMethods, ", "), slices.ContainsFunc(c.methods, func(m benchmarks.Method) bool { return slices.Contains(tunedMethods, m.Name) })
	}
	kinds, particular := flagKinds[flag]
	return strings.Join(kinds, ", "), !particular || hasKind(kinds...)
}

// kindOf returns the kind of a file, or nothing for a built-in problem.
func kindOf(problem string) string {
	if kind, _, isFile := strings.Cut(problem, ":"); isFile {
		return kind
	}
	return ""
}
