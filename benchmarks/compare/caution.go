package main

import (
	"flag"
	"fmt"
	"slices"
	"strings"

	"github.com/nonsmooth/nonsmooth/internal/memory"
)

var (
	fitKinds   = []string{"lad", "quantile", "minimax", "hinge"}
	tableKinds = append([]string{"cvar"}, fitKinds...)
	// flagKinds has the flags that only some kinds of file heed.
	flagKinds = map[string][]string{
		"response": fitKinds, "columns": tableKinds, "drop-missing": tableKinds, "header": tableKinds, "decimal": tableKinds,
		"quantile": {"quantile"}, "medians": {"pmedian"},
	}
)

// idleFlags returns a note for each flag that was given and that no problem heeds.
func (c *command) idleFlags(flags *flag.FlagSet) (notes []string) {
	flags.Visit(func(f *flag.Flag) {
		kinds, particular := flagKinds[f.Name]
		heeds := func(problem string) bool {
			kind, _, isFile := strings.Cut(problem, ":")
			return isFile && slices.Contains(kinds, kind)
		}
		if particular && !slices.ContainsFunc(c.problems, heeds) {
			notes = append(notes, fmt.Sprintf("-%s is ignored: it applies only to %s", f.Name, strings.Join(kinds, ", ")))
		}
	})
	return notes
}

// bytesPerVariable is about what a run of csgm takes with its smallest default store.
const bytesPerVariable = 220

// checkMemory refuses a problem whose run cannot fit, since Go cannot recover from that.
func checkMemory(t *contest) error {
	if need, free := bytesPerVariable*float64(len(t.Start)), memory.Available(); need > free {
		return fmt.Errorf("%s: a run in %d variables needs about %.1f GB of memory, and %.1f GB are free", printable(t.Name), len(t.Start), need/1e9, free/1e9)
	}
	return nil
}
