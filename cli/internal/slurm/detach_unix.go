//go:build unix

package slurm

import (
	"os/exec"
	"syscall"
)

// detach keeps the terminal's signals from a command, by giving it a process group.
// Its context ends the whole group, since many sites wrap Slurm's programs in scripts.
func detach(cmd *exec.Cmd) {
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	cmd.Cancel = func() error { return syscall.Kill(-cmd.Process.Pid, syscall.SIGKILL) }
}
