package cli

import (
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// mixed has fixed and chosen sizes of run, several engines, and a case with no steady state.
const mixed = `servers: 40
arrivals: {load: 0.5}
policy: {kind: sq}
sweep:
  run: [{replications: 12, warmup: 50, length: 500}, {precision: 0.05}]
  arrivals.load: [0.5, 1.5]
  policy: [{kind: sq}, {kind: jiq}]
`

// workspace is a folder with a scenario, whose path needs quoting in a shell and in Slurm.
type workspace struct {
	*testing.T
	dir string
}

func newWorkspace(t *testing.T, scenario string) workspace {
	w := workspace{t, filepath.Join(t.TempDir(), "it's 100%a $(here)")}
	require.NoError(t, os.Mkdir(w.dir, 0o777))
	w.write("my study.yaml", scenario)
	return w
}

func (w workspace) write(name, text string) {
	require.NoError(w, os.WriteFile(filepath.Join(w.dir, name), []byte(text), 0o666))
}

func (w workspace) command(args ...string) (cmd *exec.Cmd, stdout, stderr *bytes.Buffer) {
	cmd = exec.CommandContext(w.Context(), "lbsim", append([]string{"run", "my study.yaml", "--format=json"}, args...)...)
	stdout, stderr = new(bytes.Buffer), new(bytes.Buffer)
	cmd.Dir, cmd.Stdout, cmd.Stderr = w.dir, stdout, stderr
	return cmd, stdout, stderr
}

func (w workspace) run(status int, args ...string) (stdout, stderr string) {
	w.Helper()
	cmd, out, errs := w.command(args...)
	_ = cmd.Run() // the status says how it went
	require.Equal(w, status, cmd.ProcessState.ExitCode(), errs.String())
	return out.String(), errs.String()
}

func (w workspace) same(want string, args ...string) (stderr string) {
	w.Helper()
	got, stderr := w.run(0, args...)
	assert.True(w, got == want, "the output differs with %v", args) //nolint:testifylint // a diff would be huge
	return stderr
}

// entries returns when each entry of a journal was written.
func (w workspace) entries(journal string) map[string]time.Time {
	folders, _ := os.ReadDir(filepath.Join(w.dir, journal))
	written := map[string]time.Time{}
	for _, folder := range folders {
		files, _ := os.ReadDir(filepath.Join(w.dir, journal, folder.Name()))
		for _, file := range files {
			if info, err := file.Info(); err == nil && len(folder.Name()) == 2 && !strings.HasPrefix(file.Name(), ".") {
				written[filepath.Join(w.dir, journal, folder.Name(), file.Name())] = info.ModTime()
			}
		}
	}
	return written
}

// start begins a run, and returns once its journal has some entries.
func (w workspace) start(journal string, entries int, args ...string) *exec.Cmd {
	cmd, _, _ := w.command(append(args, "--journal", journal, "--workers=1")...)
	require.NoError(w, cmd.Start())
	require.Eventually(w, func() bool { return len(w.entries(journal)) >= entries }, time.Minute, time.Millisecond)
	return cmd
}

func TestWorkersShardsAndRestartsGiveTheSameBytes(t *testing.T) {
	t.Parallel()
	w := newWorkspace(t, mixed)
	want, _ := w.run(0, "--workers=1")
	assert.Contains(t, want, `"difference"`)
	w.same(want, "--workers=8")

	for shard := range 3 {
		out, _ := w.run(0, "--journal=shards", fmt.Sprintf("--shard=%d/3", shard))
		assert.Empty(t, out)
	}
	sharded := w.entries("shards")
	w.same(want, "--journal=shards")
	assert.Len(t, w.entries("shards"), len(sharded)+2, "only the two cases that were split are put together")

	killed := w.start("killed", 13)
	require.NoError(t, killed.Process.Kill())
	require.Error(t, killed.Wait())
	kept := w.entries("killed")
	w.same(want, "--journal=killed")
	for path, written := range kept {
		assert.Equal(t, written, w.entries("killed")[path], "finished work is not redone")
	}
}

const short = "servers: 20\narrivals: {load: 0.5}\npolicy: {kind: sq}\nrun: {replications: 6, warmup: 10, length: 100}\n"

func TestDamagedAndForeignEntriesAreRedone(t *testing.T) {
	t.Parallel()
	w := newWorkspace(t, short)
	want, _ := w.run(0, "--journal=j")
	var first []byte
	for path := range w.entries("j") {
		data, err := os.ReadFile(path)
		require.NoError(t, err)
		if first == nil {
			first = data
			require.NoError(t, os.WriteFile(path, bytes.Replace(data, []byte(`vents":`), []byte(`vents":1`), 1), 0o666))
		} else {
			require.NoError(t, os.WriteFile(path, first, 0o666))
		}
	}
	stderr := w.same(want, "--journal=j")
	assert.Equal(t, 1, strings.Count(stderr, "checksum is wrong"))
	assert.Equal(t, 6, strings.Count(stderr, "belongs to other work"))
	assert.NotContains(t, w.same(want, "--journal=j"), "warning")
}

func TestAnotherScenarioOrTraceIsNeverReused(t *testing.T) {
	t.Parallel()
	w := newWorkspace(t, short)
	w.write("t.csv", "t,w\n0,1\n1,2\n")
	replay := []string{"--set=run={replications: 2}", "--set=arrivals={trace: {file: t.csv, time: t, size: w}}"}
	w.run(0, append(replay, "--journal=j")...)
	w.write("t.csv", "t,w\n0,1\n1,3\n")
	for _, args := range [][]string{replay, nil, {"--set=run.seed=2"}, {"--set=policy.d=3"}, {"--set=run.replications=9"}, {"--set=run.engine=event"}} {
		want, _ := w.run(0, args...)
		w.same(want, append(args, "--journal=j")...)
	}
}

func TestUnwritableJournalLosesNothing(t *testing.T) {
	t.Parallel()
	w := newWorkspace(t, short)
	want, _ := w.run(0, "--journal=j")
	kept := w.entries("j")
	for folder := range 256 { // a file in the place of every folder that is still free
		_ = os.WriteFile(filepath.Join(w.dir, "j", fmt.Sprintf("%02x", folder)), nil, 0o666)
	}
	_, stderr := w.run(2, "--journal=j", "--set=run.replications=30")
	assert.Contains(t, stderr, "the journal cannot store finished work")
	assert.Subset(t, w.entries("j"), kept)
	w.same(want, "--journal=j")
}

func TestInterruptKeepsWhatIsDone(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("Windows cannot send an interrupt to one process")
	}
	t.Parallel()
	w := newWorkspace(t, short)
	cmd := w.start("j", 2, "--set=run={replications: 1000, warmup: 1, length: 9e4}")
	require.NoError(t, cmd.Process.Signal(os.Interrupt))
	require.Error(t, cmd.Wait())
	assert.Equal(t, exitInterrupted, cmd.ProcessState.ExitCode())
	assert.GreaterOrEqual(t, len(w.entries("j")), 2)
}

func TestReuseTakesTheReleasesJournal(t *testing.T) {
	t.Parallel()
	w := newWorkspace(t, "")
	require.NoError(t, os.CopyFS(w.dir, os.DirFS("../study/testdata/release")))
	require.NoError(t, os.Rename(filepath.Join(w.dir, "scenario.yaml"), filepath.Join(w.dir, "my study.yaml")))
	want, err := os.ReadFile(filepath.Join(w.dir, "rows.csv"))
	require.NoError(t, err)
	got, reused := w.run(0, "--journal=journal", "--reuse", "--format=csv")
	label := regexp.MustCompile(`(?m),("[^"\n]*"|[^,"\n]*)$`) // the release had no such column
	assert.Equal(t, string(want), label.ReplaceAllString(got, ""))
	assert.Contains(t, reused, "reused 2 case(s)")
	script, _ := w.run(0, "--journal=journal", "--reuse", "--slurm=2", "--print-script")
	assert.Contains(t, script, "--reuse")
	_, stderr := w.run(0, "--journal=journal")
	assert.Contains(t, stderr, "8 of the journal's entries are from another version")
	_, stderr = w.run(2, "--reuse")
	assert.Contains(t, stderr, "needs a journal")
}
