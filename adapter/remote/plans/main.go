// Plans solves a generated two-stage plan, with its scenarios on workers.
//
// With no flags it starts a NATS server and four workers of its own. With -server it is
// the coordinator for a real one and, with -worker too, a worker.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"os/signal"
	"sync"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/nonsmooth/nonsmooth/adapter/remote"
	"github.com/nonsmooth/nonsmooth/adapter/remote/internal/local"
)

const name = "plans"

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	err := run(ctx, os.Args[1:], os.Stdout)
	stop()
	if err != nil && !errors.Is(err, flag.ErrHelp) {
		fmt.Fprintln(os.Stderr, "plans:", err)
		os.Exit(1)
	}
}

func run(ctx context.Context, args []string, out io.Writer) error {
	flags := flag.NewFlagSet(name, flag.ContinueOnError)
	url := flags.String("server", "", "the `URL` of a NATS server, with any token as nats://TOKEN@host; without it, one is embedded")
	isWorker := flags.Bool("worker", false, "serve scenarios to the coordinators at -server, until interrupted")
	workers := flags.Int("workers", 4, "how many workers this process runs, with -worker or the embedded server")
	scenarios := flags.Int("scenarios", 40, "how many scenarios the coordinator plans for")
	delay := flags.Duration("delay", 20*time.Millisecond, "how long a worker takes over a scenario")
	switch err := flags.Parse(args); {
	case err != nil:
		return err
	case flags.NArg() > 0 || *workers < 1 || *scenarios < 1:
		return errors.New("it takes only flags, and -workers and -scenarios must be at least 1")
	case *isWorker && *url == "":
		return errors.New("-worker needs -server")
	}
	serves := *isWorker || *url == ""
	if *url == "" {
		embedded, err := local.Start(0, "")
		if err != nil {
			return err
		}
		defer embedded.Shutdown()
		*url = embedded.ClientURL()
	}
	conn, err := nats.Connect(*url, nats.MaxReconnects(-1))
	if err != nil {
		return fmt.Errorf("connecting to the server: %w", err)
	}
	defer conn.Close()

	var serving sync.WaitGroup
	defer serving.Wait()
	ctx, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	for k := 0; serves && k < *workers; k++ {
		serving.Go(func() { stop(remote.Serve(ctx, conn, name, scenarioCost(*delay))) })
	}
	if !*isWorker {
		return plan(ctx, remote.Blocks(conn, name, make([][]int, *scenarios)), *scenarios, out)
	}
	fmt.Fprintf(out, "%d workers are serving %q.\n", *workers, name)
	<-ctx.Done()
	if err := context.Cause(ctx); errors.Is(err, nats.ErrConnectionClosed) {
		return err
	}
	return nil
}
