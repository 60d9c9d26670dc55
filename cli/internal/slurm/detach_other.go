//go:build !unix

package slurm

import "os/exec"

// detach has nothing to do where Slurm does not run.
func detach(*exec.Cmd) {}
