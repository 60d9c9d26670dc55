package main

import (
	"syscall"
	"time"

	"github.com/lbsim/lbsim/examples/internal/study"
)

// processorTime returns the user and system time of this process so far, plus a constant.
func processorTime() time.Duration {
	var usage syscall.Rusage
	self := study.Must(syscall.GetCurrentProcess())
	study.Check(syscall.GetProcessTimes(self, &usage.CreationTime, &usage.ExitTime, &usage.KernelTime, &usage.UserTime))
	return time.Duration(usage.UserTime.Nanoseconds() + usage.KernelTime.Nanoseconds())
}
