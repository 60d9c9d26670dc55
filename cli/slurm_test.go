package cli

import (
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestPrintedScriptKeepsPathsAsText(t *testing.T) {
	if _, err := exec.LookPath("sh"); err != nil {
		t.Skip("there is no shell to run the script")
	}
	t.Parallel()
	w := newWorkspace(t, short)
	name := `--set=name='a "b" ''c'' $(d)'`
	script, _ := w.run(0, name, "--slurm=2", "--print-script", "--journal=my `journal`")
	assert.Contains(t, script, "#SBATCH --array=0-1\n")
	for task := range 2 {
		sh := exec.CommandContext(t.Context(), "sh")
		sh.Stdin, sh.Env = strings.NewReader(script), append(os.Environ(), "SLURM_ARRAY_JOB_ID=7", "SLURM_ARRAY_TASK_ID="+strconv.Itoa(task))
		out, err := sh.CombinedOutput()
		require.NoError(t, err, string(out))
	}
	assert.Len(t, w.entries("my `journal`"), 6)
}

// needSlurm keeps the tests off any cluster but the private one of .ci/with-slurm.
func needSlurm(t *testing.T) {
	if os.Getenv("LBSIM_TEST_SLURM") == "" {
		t.Skip("there is no Slurm for tests; .ci/with-slurm starts one")
	}
}

func TestSlurmGivesTheSameBytes(t *testing.T) {
	needSlurm(t)
	w := newWorkspace(t, mixed)
	want, _ := w.run(0)
	// The user's own option reaches sbatch, and here leaves out a task.
	_, stderr := w.run(2, "--slurm=3", "--journal=j", "--", "--array=0,2", "--time=5")
	assert.Contains(t, stderr, "task(s) 1 of job")
	kept := w.entries("j")
	require.NotEmpty(t, kept)
	w.same(want, "--slurm=3", "--journal=j", "--sbatch=--time=5")
	assert.Subset(t, w.entries("j"), kept)

	_, stderr = w.run(2, "--slurm=1", "--sbatch=--partition=none")
	assert.Contains(t, stderr, "sbatch did not accept the job")
}

func TestSlurmJobIsCancelledOnInterrupt(t *testing.T) {
	needSlurm(t)
	for _, sig := range []os.Signal{os.Interrupt, syscall.SIGHUP} {
		// Under nohup the program would inherit the signal as ignored, unless it is caught here.
		caught := make(chan os.Signal, 1)
		signal.Notify(caught, sig)
		t.Cleanup(func() { signal.Stop(caught) })
		name := "--job-name=" + sig.String()
		cmd := newWorkspace(t, short).start("j", 1, "--slurm=2", "--sbatch=--quiet", "--sbatch="+name, "--set=run={replications: 1000, warmup: 1, length: 9e4}")
		require.NoError(t, cmd.Process.Signal(sig))
		require.Error(t, cmd.Wait())
		assert.Equal(t, exitInterrupted, cmd.ProcessState.ExitCode())
		assert.Eventually(t, func() bool {
			out, err := exec.CommandContext(t.Context(), "squeue", "--noheader", "--states=all", "--format=%T", "--name="+sig.String()).Output()
			return err == nil && strings.Contains(string(out), "CANCELLED") && !strings.Contains(string(out), "RUNNING")
		}, time.Minute, 200*time.Millisecond)
	}
}

func TestPrintedScriptWarnsOfALargeArray(t *testing.T) {
	t.Parallel()
	w := newWorkspace(t, short)
	_, stderr := w.run(0, "--slurm=1001", "--print-script")
	assert.Empty(t, stderr)
	_, stderr = w.run(0, "--slurm=1002", "--print-script")
	assert.Contains(t, stderr, "MaxArraySize")
}

func TestSlurmRefusalGivesTheLargestArray(t *testing.T) {
	needSlurm(t)
	w := newWorkspace(t, short)
	_, stderr := w.run(2, "--slurm=1002")
	assert.Contains(t, stderr, "MaxArraySize is 1001")
	_, stderr = w.run(2, "--slurm=1001", "--", "--partition=none")
	assert.NotContains(t, stderr, "MaxArraySize")
}

func TestSlurmQuietAndExclusive(t *testing.T) {
	needSlurm(t)
	w := newWorkspace(t, short)
	want, _ := w.run(0)
	stderr := w.same(want, "--slurm=1", "--", "--quiet", "--qui", "-Q", "-QJQueue")
	assert.Regexp(t, `waiting for Slurm job \d+`, stderr)
	names, err := exec.CommandContext(t.Context(), "squeue", "--noheader", "--states=all", "--format=%j").Output()
	require.NoError(t, err)
	assert.Contains(t, string(names), "Queue")

	// The shell's trace shows what a task is run with. The node has 4 cores.
	script, _ := w.run(0, "--slurm=1", "--print-script")
	sbatch := exec.CommandContext(t.Context(), "sbatch", "--wait", "--exclusive", "--output=trace")
	sbatch.Dir, sbatch.Stdin = t.TempDir(), strings.NewReader(strings.Replace(script, "set -e", "set -ex", 1))
	require.NoError(t, sbatch.Run())
	trace, err := os.ReadFile(filepath.Join(sbatch.Dir, "trace"))
	require.NoError(t, err)
	assert.Contains(t, string(trace), "--workers 4 ")
}
