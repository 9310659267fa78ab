package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/nonsmooth/nonsmooth/benchmarks/internal/formats"
	"github.com/nonsmooth/nonsmooth/benchmarks/problems"
)

func (c *command) checkProblems() error {
	piped := 0
	for _, name := range c.problems {
		if err := checkProblem(name); err != nil {
			return err
		}
		_, path, _ := strings.Cut(name, ":")
		input, err := os.Stat(path)
		if path == "-" {
			piped++
			input, err = os.Stdin.Stat()
		}
		for flag, output := range map[string]string{"-out": c.out, "-fitted": c.fitted} {
			if err == nil && input.Mode().IsRegular() && leadsTo(output, input) {
				return fmt.Errorf("%s %s would overwrite the input", flag, printable(output))
			}
		}
	}
	if c.out != "" && sameOutput(c.out, c.fitted) {
		return fmt.Errorf("-out and -fitted must not both be %s", printable(c.out))
	}
	if piped > 1 {
		return errors.New("standard input can hold only one of the problems")
	}
	return nil
}

// sameOutput reports whether writing one path would replace the other.
func sameOutput(a, b string) bool {
	if info, err := os.Stat(a); err == nil {
		return info.Mode().IsRegular() && leadsTo(b, info)
	}
	folder, err := os.Stat(filepath.Dir(a))
	return err == nil && leadsTo(filepath.Dir(b), folder) && filepath.Base(a) == filepath.Base(b)
}

func leadsTo(path string, file os.FileInfo) bool {
	info, err := os.Stat(path)
	return err == nil && os.SameFile(info, file)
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
	if _, known := findBuiltin(name); !known {
		return fmt.Errorf("unknown problem %q: -list shows the built-in ones, and a file is KIND:FILE, where KIND is one of %s", name, kinds)
	}
	return nil
}

func (c *command) load() (contests []*contest, err error) {
	if c.overview {
		for _, p := range problems.Builtin() {
			contests = append(contests, &contest{Problem: perturbed(p, c.seed)})
		}
	}
	for _, name := range c.problems {
		kind, path, isFile := strings.Cut(name, ":")
		if !isFile {
			b, _ := findBuiltin(name) // checkProblem has found it.
			if err := checkMemory(name, b.variables, b.bytesToBuild*float64(b.variables)+c.bytesToRun(b.variables, false)); err != nil {
				return nil, err
			}
			contests = append(contests, &contest{Problem: b.build(c.seed)})
			continue
		}
		list, err := c.read(kind, path)
		if err != nil {
			return nil, withFlag(err)
		}
		for _, p := range list {
			if err := checkMemory(p.Name, len(p.Start), c.bytesToRun(len(p.Start), true)); err != nil {
				return nil, err
			}
			contests = append(contests, &contest{Problem: p, isFile: true})
		}
	}
	return contests, nil
}

func (c *command) read(kind, path string) ([]problems.Problem, error) {
	if path == "-" {
		return problems.ReadAll(kind, "stdin", os.Stdin, c.reading)
	}
	return problems.OpenAll(kind, path, c.reading)
}

// asFlags rewrites the settings that a note or an error names as this command's own.
var asFlags = strings.NewReplacer(
	formats.SetHeader, "-header", formats.SetNoHeader, "-header=false", formats.SetColumns, "-columns",
	formats.SetResponse, "-response", formats.SetDropMissing, "-drop-missing", formats.SetMedians, "-medians",
	formats.SetComma, "-decimal comma", formats.SetIgnore, "-ignore",
	"use Auto or Diagonal", "use -methods csgm or diagonal", "set Metric to Dense", "use -methods dense",
)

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
