//go:build unix

package cli

import (
	"fmt"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestClosedPipeKeepsThePlot(t *testing.T) {
	t.Parallel()
	for _, output := range []string{"", "/dev/stdout"} {
		w := newWorkspace(t, short)
		reader, writer, err := os.Pipe()
		require.NoError(t, err)
		require.NoError(t, reader.Close())
		cmd, _, _ := w.command("--plot=p.svg", "--output="+output)
		cmd.Stdout, cmd.Stderr = writer, writer
		require.NoError(t, cmd.Run())
		require.NoError(t, writer.Close())
		assert.FileExists(t, filepath.Join(w.dir, "p.svg"))
	}
}

// mockSlurm returns a run in a process group of its own, as a shell would start it, whose
// sbatch is the given script. Its scancel is slower than interruptGrace.
func (w workspace) mockSlurm(sbatch string) *exec.Cmd {
	bin := w.TempDir()
	for name, script := range map[string]string{"sbatch": sbatch, "scancel": `: >cancelling; sleep 1.2; echo "$@" >cancelled`} {
		// A shell writes it: a file that this process had open during another test's fork could not be run.
		write := exec.CommandContext(w.Context(), "sh", "-c", `printf '#!/bin/sh\n%s\n' "$1" >"$0"; chmod +x "$0"`, filepath.Join(bin, name), script)
		require.NoError(w, write.Run())
	}
	cmd, _, _ := w.command("--slurm=2")
	cmd.Env = append(os.Environ(), "PATH="+bin+":"+os.Getenv("PATH"))
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	return cmd
}

func (w workspace) await(name string) {
	w.Helper()
	require.Eventually(w, func() bool {
		_, err := os.Stat(filepath.Join(w.dir, name))
		return err == nil
	}, time.Minute, time.Millisecond)
}

func (w workspace) read(name string) string {
	w.Helper()
	text, err := os.ReadFile(filepath.Join(w.dir, name))
	require.NoError(w, err)
	return string(text)
}

func TestSignalDuringSubmissionCancelsTheJob(t *testing.T) {
	t.Parallel()
	for _, sig := range []syscall.Signal{syscall.SIGINT, syscall.SIGTERM, syscall.SIGHUP} {
		t.Run(sig.String(), func(t *testing.T) {
			t.Parallel()
			w := newWorkspace(t, short)
			cmd := w.mockSlurm(`: >submitted; sleep 0.3; echo '7;far'; sleep 60`)
			if sig == syscall.SIGHUP && signal.Ignored(sig) {
				t.Skip("the tests run under nohup")
			}
			require.NoError(t, cmd.Start())
			w.await("submitted")
			require.NoError(t, syscall.Kill(-cmd.Process.Pid, sig))
			if sig != syscall.SIGINT { // these often come twice
				w.await("cancelling")
				require.NoError(t, syscall.Kill(-cmd.Process.Pid, sig))
			}
			require.Error(t, cmd.Wait())
			assert.Equal(t, exitInterrupted, cmd.ProcessState.ExitCode())
			assert.Equal(t, "7 --clusters=far\n", w.read("cancelled"))
		})
	}
}

func TestDeathOfSbatchCancelsTheJob(t *testing.T) {
	t.Parallel()
	w := newWorkspace(t, short)
	cmd := w.mockSlurm(`echo 7; kill $$`)
	require.Error(t, cmd.Run())
	assert.Equal(t, exitBadInput, cmd.ProcessState.ExitCode())
	assert.Equal(t, "7\n", w.read("cancelled"))

	cmd = w.mockSlurm(`kill $$`)
	require.Error(t, cmd.Run())
	assert.Contains(t, cmd.Stderr.(fmt.Stringer).String(), "one may be queued")
}

func TestNohupKeepsTheJob(t *testing.T) {
	t.Parallel()
	w := newWorkspace(t, short)
	cmd := w.mockSlurm(`echo 7; kill -HUP $PPID; sleep 0.2; cd lbsim-journal/slurm; touch 7_0.done 7_1.done`)
	nohup, err := exec.LookPath("nohup")
	require.NoError(t, err)
	cmd.Path, cmd.Args = nohup, append([]string{"nohup"}, cmd.Args...)
	require.NoError(t, cmd.Run())
	assert.NoFileExists(t, filepath.Join(w.dir, "cancelling"))
}

// TestExitLeavesNoTemporaryFile runs a program whose write outlasts interruptGrace.
func TestExitLeavesNoTemporaryFile(t *testing.T) {
	t.Parallel()
	cmd := exec.CommandContext(t.Context(), "slow-writer")
	cmd.Dir = t.TempDir()
	files := func() []os.DirEntry {
		entries, _ := os.ReadDir(cmd.Dir)
		return entries
	}
	require.NoError(t, cmd.Start())
	require.Eventually(t, func() bool { return len(files()) == 1 }, time.Minute, time.Millisecond)
	require.NoError(t, cmd.Process.Signal(os.Interrupt))
	require.Error(t, cmd.Wait())
	assert.Equal(t, exitInterrupted, cmd.ProcessState.ExitCode())
	assert.Empty(t, files())
}
