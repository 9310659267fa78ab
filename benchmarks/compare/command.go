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

Compare runs CSGM beside other methods. With no problem it prints an overview of
the built-in ones. A problem is a built-in name or KIND:FILE:

  compare shor maxquad
  compare -methods csgm lad:prices.csv setcover:scp41.txt
  compare -methods csgm,polyak -plot plots heldkarp:pr1002.tsp

Flags:
`

// command is a command line that has been checked.
type command struct {
	problems  []string
	overview  bool // No problem was named.
	methods   []benchmarks.Method
	reading   problems.Options
	calls     int
	tolerance float64
	store     int
	seed      uint64
	plot      string
	csv       bool
	list      bool
}

func parse(args []string, stderr io.Writer) (*command, error) {
	c, flags := &command{}, flag.NewFlagSet("compare", flag.ContinueOnError)
	methods := flags.String("methods", "csgm,lbfgs,bfgs,cg,gradientdescent,neldermead,cmaes", "`names` of methods, separated by commas, or all")
	flags.IntVar(&c.calls, "calls", 0, "budget of oracle calls for each run (default 100n and at least 20000; 10000 in the overview)")
	flags.Float64Var(&c.tolerance, "tolerance", 0, "relative `gap` that csgm is to prove (default 1e-9, or 1e-6 once gains stop)")
	flags.IntVar(&c.store, "store", 0, "most `cuts` that a step of csgm works with, at least 2 (default by the size)")
	flags.Uint64Var(&c.seed, "seed", 1, "seed that perturbs the built-in starts; 0 leaves the customary ones")
	flags.StringVar(&c.plot, "plot", "", "write pictures into `dir`")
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
	case !(0 < c.reading.Quantile && c.reading.Quantile < 1):
		return nil, fmt.Errorf("-quantile %v must lie between 0 and 1", c.reading.Quantile)
	}
	c.problems, c.overview = flags.Args(), flags.NArg() == 0
	if c.overview {
		c.calls = cmp.Or(c.calls, 10_000)
	}
	for _, name := range c.problems {
		if err := checkProblem(name); err != nil {
			return nil, err
		}
	}
	return c, c.choose(*methods)
}

func (c *command) readingFlags(flags *flag.FlagSet) {
	flags.StringVar(&c.reading.Response, "response", "", "name or number of the `column` to fit (default the last)")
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

func (c *command) choose(names string) error {
	all := benchmarks.Methods()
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

func checkProblem(name string) error {
	kinds := strings.Join(problems.Kinds(), ", ")
	kind, path, isFile := strings.Cut(name, ":")
	switch {
	case strings.HasPrefix(name, "-"):
		return fmt.Errorf("flag %s must come before the problems", printable(name))
	case isFile && !slices.Contains(problems.Kinds(), kind):
		return fmt.Errorf("unknown kind %q in %q: the kinds are %s", kind, name, kinds)
	case isFile && path == "":
		return fmt.Errorf("%q names no file", name)
	case isFile:
		return nil
	}
	if _, known := builtin(name); !known {
		return fmt.Errorf("unknown problem %q: -list shows the built-in ones, and a file is KIND:FILE, where KIND is one of %s", name, kinds)
	}
	return nil
}

// maxScalable keeps a slip of the keyboard from exhausting the memory.
const maxScalable = 10_000_000

// builtin also knows the scalable problems at any size, as in maxq-2000.
func builtin(name string) (problems.Problem, bool) {
	candidates := problems.Builtin
	if _, size, ok := strings.Cut(name, "-"); ok {
		if n, err := strconv.Atoi(size); err == nil && 2 <= n && n <= maxScalable {
			candidates = func() []problems.Problem { return problems.Scalable(n) }
		}
	}
	for _, p := range candidates() {
		if strings.EqualFold(p.Name, name) {
			return p, true
		}
	}
	return problems.Problem{}, false
}

func (c *command) load() (contests []*contest, err error) {
	addBuiltin := func(p problems.Problem) {
		if c.seed != 0 {
			p = p.Perturbed(c.seed)
		}
		contests = append(contests, &contest{Problem: p})
	}
	if c.overview {
		for _, p := range problems.Builtin() {
			addBuiltin(p)
		}
	}
	for _, name := range c.problems {
		kind, path, isFile := strings.Cut(name, ":")
		if !isFile {
			p, _ := builtin(name) // checkProblem has found it.
			addBuiltin(p)
			continue
		}
		p, err := problems.Open(kind, path, c.reading)
		if err != nil {
			return nil, withFlag(err)
		}
		contests = append(contests, &contest{Problem: p, isFile: true})
	}
	return contests, nil
}

// withFlag adds the flag that settles a reader's doubt.
func withFlag(err error) error {
	switch {
	case errors.Is(err, problems.ErrHeader):
		return fmt.Errorf("%w (-header or -header=false)", err)
	case errors.Is(err, problems.ErrDecimal):
		return fmt.Errorf("%w (-decimal point or -decimal comma)", err)
	}
	return err
}
