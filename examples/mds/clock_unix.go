//go:build unix

package main

import (
	"syscall"
	"time"

	"github.com/lbsim/lbsim/examples/internal/study"
)

// processorTime returns the user and system time of this process so far.
func processorTime() time.Duration {
	var usage syscall.Rusage
	study.Check(syscall.Getrusage(syscall.RUSAGE_SELF, &usage))
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}
