package main

import (
	"cmp"
	"errors"
	"flag"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/nonsmooth/nonsmooth/benchmarks"
	"github.com/nonsmooth/nonsmooth/benchmarks/problems"
)

const usage = `usage: compare [flags] [problem ...]

Compare runs csgm beside other methods. With no problem it prints an overview of
the built-in ones. A problem is a built-in name or KIND:FILE, where
FILE may be packed by gzip, or - for standard input:

  compare shor maxquad
  compare -methods terms -out fit.csv lad:prices.csv
  compare -plot plots trend image
  compare -methods csgm,polyak -plot plots heldkarp:pr1002.tsp

Flags:
`

const (
	usualMethods = "csgm,lbfgs,bfgs,cg,gradientdescent,neldermead,cmaes"
	// On the generated sums, each of gonum's methods would take minutes to fail.
	sumMethods = "terms,csgm"
)

// tunedMethods are the default method of package csgm under its several names. They heed
// -tolerance and -store, and have proofs of their own.
var tunedMethods = []string{"csgm", "terms", "dense", "diagonal"}

// command is a command line that has been checked.
type command struct {
	problems          []string
	overview          bool // No problem was named.
	methods           []benchmarks.Method
	reading           problems.Options
	calls             int
	tolerance         float64
	store             int
	seed              uint64
	plot, out, fitted string
	csv               bool
	list              bool
	notes             []string // On the command line itself.
}

func parse(args []string, stderr io.Writer) (*command, error) {
	c, flags := &command{}, flag.NewFlagSet("compare", flag.ContinueOnError)
	methods := flags.String("methods", usualMethods, "`names` of methods, separated by commas, or all; "+sumMethods+" is the default for lasso, trend and image")
	flags.IntVar(&c.calls, "calls", 0, "budget of oracle calls for each run (default 100n and at least 20000; 10000 in the overview)")
	flags.Float64Var(&c.tolerance, "tolerance", 0, "relative `gap` that csgm is to prove (default 1e-9, or 1e-6 once gains stop)")
	flags.IntVar(&c.store, "store", 0, "most `cuts` that a step of csgm works with, at least 2 (default by the size)")
	flags.Uint64Var(&c.seed, "seed", 1, "seed of the data of lasso, trend and image, and of a change to the other built-in starts; 0 leaves the customary ones")
	flags.StringVar(&c.plot, "plot", "", "write pictures into `dir`")
	flags.StringVar(&c.out, "out", "", "write the solutions to a CSV `file`")
	flags.StringVar(&c.fitted, "fitted", "", "write each row's fitted value and residual to a CSV `file`")
	flags.BoolVar(&c.csv, "csv", false, "print CSV, a row for each run")
	flags.BoolVar(&c.list, "list", false, "list the problems, kinds of file and methods")
	c.readingFlags(flags)
	flags.SetOutput(io.Discard) // The caller reports errors.
	if err := flags.Parse(args); err != nil {
		if errors.Is(err, flag.ErrHelp) {
			fmt.Fprint(stderr, usage)
			flags.SetOutput(stderr)
			flags.PrintDefaults()
		}
		return nil, err
	}
	switch {
	case c.calls < 0:
		return nil, fmt.Errorf("-calls %d must not be negative", c.calls)
	case !(0 <= c.tolerance && c.tolerance < 1):
		return nil, fmt.Errorf("-tolerance %v must lie in [0, 1)", c.tolerance)
	case c.store < 0 || c.store == 1:
		return nil, fmt.Errorf("-store %d must be at least 2", c.store)
	case c.reading.Medians < 0:
		return nil, fmt.Errorf("-medians %d must not be negative", c.reading.Medians)
	case !(0 < c.reading.Quantile && c.reading.Quantile < 1):
		return nil, fmt.Errorf("-quantile %v must lie between 0 and 1", c.reading.Quantile)
	}
	c.problems, c.overview = flags.Args(), flags.NArg() == 0
	if c.overview {
		c.calls = cmp.Or(c.calls, 10_000)
	}
	if err := c.checkProblems(); err != nil {
		return nil, err
	}
	if !isGiven(flags, "methods") && slices.ContainsFunc(c.problems, isGenerated) {
		*methods = sumMethods
	}
	err := c.choose(*methods)
	c.notes = c.idleFlags(flags)
	return c, err
}

func isGiven(flags *flag.FlagSet, name string) (given bool) {
	flags.Visit(func(f *flag.Flag) { given = given || f.Name == name })
	return given
}

func (c *command) readingFlags(flags *flag.FlagSet) {
	flags.StringVar(&c.reading.Response, "response", "", "name or number of the `column` to fit (default the last)")
	flags.StringVar(&c.reading.Columns, "columns", "", "names or numbers of the `predictors`, separated by commas (default the numbers and categories)")
	flags.StringVar(&c.reading.Ignore, "ignore", "", "names or numbers of `columns` to leave out, separated by commas")
	flags.BoolVar(&c.reading.DropMissing, "drop-missing", false, "drop the rows of a table that lack a value")
	flags.IntVar(&c.reading.Medians, "medians", 0, "`number` of medians for pmedian (default the file's own)")
	flags.Float64Var(&c.reading.Quantile, "quantile", 0.9, "`level` of a quantile fit")
	flags.StringVar(&c.reading.Encoding, "encoding", "", "code `page` of a file that is not Unicode (default windows-1252)")
	flags.BoolFunc("header", "take the first row of a table as its header; -header=false takes it as data (default detect)", func(value string) error {
		with, err := strconv.ParseBool(value)
		if c.reading.Header = problems.WithoutHeader; with {
			c.reading.Header = problems.WithHeader
		}
		return err
	})
	flags.Func("decimal", "decimal `mark` of a table: point or comma (default detect)", func(value string) error {
		if c.reading.Decimal = map[string]rune{"point": '.', ".": '.', "comma": ',', ",": ','}[value]; c.reading.Decimal == 0 {
			return errors.New("must be point or comma")
		}
		return nil
	})
}

// allMethods returns those of package benchmarks and terms, which is csgm given the terms.
func allMethods() []benchmarks.Method {
	all := benchmarks.Methods()
	withTerms := all[0]
	withTerms.Name, withTerms.Terms = "terms", true
	return slices.Insert(all, 1, withTerms)
}

func (c *command) choose(names string) error {
	all := allMethods()
	if names == "all" {
		c.methods = all
		return nil
	}
	for name := range strings.SplitSeq(names, ",") {
		is := func(m benchmarks.Method) bool { return strings.EqualFold(m.Name, strings.TrimSpace(name)) }
		at := slices.IndexFunc(all, is)
		if at < 0 {
			return fmt.Errorf("unknown method %q: the methods are %s", name, strings.Join(methodNames(all), ", "))
		}
		if !slices.ContainsFunc(c.methods, is) {
			c.methods = append(c.methods, all[at])
		}
	}
	return nil
}

func methodNames(methods []benchmarks.Method) (names []string) {
	for _, m := range methods {
		names = append(names, m.Name)
	}
	return names
}
