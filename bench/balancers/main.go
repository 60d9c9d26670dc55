// Command balancers holds lbsim against real NGINX and HAProxy. It starts them on loopback in
// front of backends of its own, sends the same requests through each policy, and prints what lbsim
// predicts from one of the logs beside what every policy really did.
//
// It installs nothing, and stops what it started. It fails if a log is not read whole, and never
// over a timing.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"log"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"slices"
	"syscall"
	"time"
)

func main() {
	log.SetFlags(0)
	dir := flag.String("logs", filepath.Join("out", "balancers"), "the `folder` of the logs; if it holds a recording, that is used and none is made")
	length := flag.Duration("length", 220*time.Second, "how long a new recording is, from 1s to 1h")
	from := flag.String("from", setups[0].String(), "the `setup` from whose log all are predicted")
	check := flag.Bool("check", false, "only check that the logs are read whole")
	trial := flag.String("trial", "policies", "`which` trial: policies; unhinted, which fits threads, event loops and cores; or outage, which kills a backend")
	flag.Parse()
	source := slices.IndexFunc(setups, func(s setup) bool { return s.String() == *from })
	switch {
	case flag.NArg() > 0:
		log.Fatalf("%q is not a flag; see -help", flag.Arg(0))
	case *length < time.Second || *length > time.Hour:
		log.Fatalf("-length must be from 1s to 1h, not %v", *length)
	case *trial != "policies" && trials[*trial] == nil:
		log.Fatalf("there is no trial %q; see -help", *trial)
	case source < 0 || setups[source].weighted:
		log.Fatalf("-from must be one of %v, and have no weights", setups)
	}
	if err := run(trials[*trial], *dir, *length, setups[source], *check); err != nil {
		log.Fatal(err)
	}
}

// A trial records what a folder lacks, and prints its table.
type trial func(ctx context.Context, dir string, length time.Duration) error

// trials are those beside the one of the policies.
var trials = map[string]trial{"unhinted": tryUnhinted, "outage": tryOutage}

func run(other trial, dir string, length time.Duration, source setup, check bool) error {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM, syscall.SIGHUP)
	defer stop()
	_, err := os.Stat(filepath.Join(dir, indexName))
	if other != nil || errors.Is(err, os.ErrNotExist) {
		for _, p := range []*program{nginx, haproxy} {
			if _, missing := exec.LookPath(p.name); missing != nil {
				fmt.Printf("Skipped: %s is not on the PATH. Debian's packages nginx-light and haproxy put them in /usr/sbin.\n", p.name)
				return nil
			}
		}
		if err := os.MkdirAll(dir, 0o755); err != nil {
			return err
		}
		if other != nil {
			return other(ctx, dir, length)
		}
		log.Printf("Recording for %v into %s.", length, dir)
		if err := record(ctx, dir, length); err != nil {
			return err
		}
	}
	return report(ctx, dir, source, check)
}
