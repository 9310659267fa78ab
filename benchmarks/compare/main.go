// Compare runs csgm beside other methods, on built-in problems or on your files.
//
// Usage:
//
//	go run ./benchmarks/compare [flags] [problem ...]
//
// A problem is a built-in name, such as shor, or KIND:FILE, such as lad:data.csv.
// Run it with -h for the flags, and with -list for the problems and methods.
//
// The exit status is 0 if every run was made, however the methods fared, 1 if a
// file could not be read or written, 2 for a wrong command line, and 130 after
// Ctrl-C, which prints the results so far.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"os/signal"
	"slices"

	"golang.org/x/term"
)

const (
	exitFailure     = 1
	exitUsage       = 2
	exitInterrupted = 130
)

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	context.AfterFunc(ctx, stop) // A second Ctrl-C ends the program at once.
	collectBeforeMemoryEnds()
	var terminal io.Writer
	if term.IsTerminal(int(os.Stderr.Fd())) {
		terminal = os.Stderr
	}
	os.Exit(run(ctx, os.Args[1:], os.Stdout, os.Stderr, terminal))
}

// run is the command. It shows progress on terminal, unless that is nil.
func run(ctx context.Context, args []string, stdout, stderr, terminal io.Writer) (exit int) {
	c, err := parse(args, stderr)
	if errors.Is(err, flag.ErrHelp) {
		return 0
	}
	if err != nil {
		fmt.Fprintf(stderr, "compare: %v\nRun compare -h for usage.\n", err)
		return exitUsage
	}
	if c.list {
		err = writeList(stdout)
	} else {
		err = c.execute(ctx, stdout, stderr, &progress{terminal: terminal})
	}
	switch {
	case ctx.Err() != nil && (err == nil || errors.Is(err, ctx.Err())):
		fmt.Fprintln(stderr, "compare: interrupted; these are the results so far")
		return exitInterrupted
	case err != nil:
		fmt.Fprintln(stderr, "compare:", asFlags.Replace(err.Error()))
		return exitFailure
	}
	return 0
}

// execute reads every file before the first run, so that a bad one is found at once.
func (c *command) execute(ctx context.Context, stdout, stderr io.Writer, bar *progress) error {
	contests, err := interruptibly(ctx, c.load)
	if err != nil {
		return err
	}
	for _, note := range c.notes {
		fmt.Fprintln(stderr, "compare:", note)
	}
	if c.plot != "" {
		if err := os.MkdirAll(c.plot, 0o777); err != nil {
			return err
		}
	}
	for _, path := range []string{c.out, c.fitted} { // So is a place that cannot be written.
		if path == "" {
			continue
		}
		if err := checkWritable(path); err != nil {
			return err
		}
	}
	for _, contest := range contests {
		for _, note := range contest.Notes {
			contest.note(stderr, asFlags.Replace(note))
		}
		if c.csv && contest.Rows > 0 { // Otherwise it stands under the title.
			contest.note(stderr, contest.dataUsed())
		}
	}
	var done []*contest
	for _, contest := range contests {
		if c.hold(ctx, contest, bar); len(contest.entries) == 0 {
			break
		}
		contest.warnOfSeparation(stderr)
		if done = append(done, contest); !c.csv && !c.overview {
			if err := writeDetail(stdout, contest, len(done) == 1); err != nil {
				return err
			}
		}
	}
	return c.write(ctx, stdout, stderr, done)
}

// write gives the output that needs all the contests.
func (c *command) write(ctx context.Context, stdout, stderr io.Writer, done []*contest) (err error) {
	switch {
	case c.csv:
		err = writeCSV(stdout, done)
	case c.overview:
		err = writeOverview(stdout, done, c.methods, c.calls)
	}
	if err == nil && c.out != "" && len(done) > 0 {
		err = replaceFile(c.out, func(file io.Writer) error { return writeSolutions(ctx, file, stderr, done) })
	}
	if err == nil && c.fitted != "" && slices.ContainsFunc(done, (*contest).hasFit) {
		err = replaceFile(c.fitted, func(file io.Writer) error { return writeFitted(file, done) })
	}
	if err == nil && c.plot != "" && len(done) > 0 {
		err = drawAll(c.plot, done)
	}
	return err
}

func (t *contest) note(stderr io.Writer, text string) {
	fmt.Fprintf(stderr, "compare: %s: %s\n", printable(t.Name), printable(text))
}

// interruptibly returns what work does, unless ctx ends first. Work that cannot
// be stopped is then left to the end of the program.
func interruptibly[T any](ctx context.Context, work func() (T, error)) (T, error) {
	type outcome struct {
		value T
		err   error
	}
	finished := make(chan outcome, 1)
	go func() {
		value, err := work()
		finished <- outcome{value, err}
	}()
	select {
	case o := <-finished:
		return o.value, o.err
	case <-ctx.Done():
		var none T
		return none, ctx.Err()
	}
}
