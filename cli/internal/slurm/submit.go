package slurm

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"time"
)

// patience is how long the controller may take to answer: Slurm's default MessageTimeout.
const patience = 10 * time.Second

// errUnknownJob is for a submission whose answer never came.
var errUnknownJob = errors.New("sbatch ended before it gave a job's id, so one may be queued: see squeue --me")

// job is a submitted array. Its cluster is empty unless sbatch named one.
type job struct{ id, cluster string }

// command prepares one of Slurm's programs, which ctx alone ends, and not Ctrl-C.
func command(ctx context.Context, name string, args ...string) *exec.Cmd {
	cmd := exec.CommandContext(ctx, name, args...)
	cmd.WaitDelay = 200 * time.Millisecond
	detach(cmd)
	return cmd
}

// Run submits the array and waits for it. It calls submitted with the job's id. If
// the context or sbatch ends first, the job is cancelled.
func (a Array) Run(ctx context.Context, stderr io.Writer, submitted func(id string)) error {
	if ctx.Err() != nil {
		return ctx.Err()
	}
	if err := os.MkdirAll(a.Logs, 0o777); err != nil {
		return err
	}
	if strings.Contains(a.Logs, `\`) {
		return fmt.Errorf("the journal's path has a backslash, which Slurm drops from the name of a log: %s", a.Logs)
	}
	// sbatch outlives the context until it has given the id, which cancelling needs.
	waiting, stopWaiting := context.WithCancel(context.WithoutCancel(ctx))
	defer stopWaiting()
	sbatch := command(waiting, "sbatch", a.arguments()...)
	sbatch.Stdin, sbatch.Stderr = strings.NewReader(a.Script()), stderr
	out, err := sbatch.StdoutPipe()
	if err == nil {
		err = sbatch.Start()
	}
	if err != nil {
		return fmt.Errorf("cannot run sbatch, so is this a Slurm login node? %w", err)
	}
	j := awaitJob(ctx, out)
	if j.id != "" {
		submitted(j.id)
	}
	defer context.AfterFunc(ctx, stopWaiting)()
	waitErr := sbatch.Wait()
	killed := !sbatch.ProcessState.Exited()

	switch {
	case j.id == "" && killed:
		return errors.Join(ctx.Err(), errUnknownJob)
	case j.id == "" && waitErr != nil:
		return errors.Join(ctx.Err(), fmt.Errorf("sbatch did not accept the job: %w", waitErr), a.checkSize(ctx))
	case j.id == "":
		return errors.Join(ctx.Err(), errors.New("sbatch submitted no job"))
	case ctx.Err() != nil:
		return errors.Join(ctx.Err(), j.cancel())
	}
	unfinished := a.check(j.id)
	if unfinished == nil || waitErr == nil {
		return unfinished
	}
	// The status of sbatch does not tell a failed task from its own failure, which leaves the job running.
	return errors.Join(unfinished, fmt.Errorf("sbatch: %w", waitErr), j.cancel())
}

// The ways to write sbatch's --quiet: cut short, or as -Q among letters that take no value.
var (
	longQuiet  = regexp.MustCompile(`^--qu(i|ie|iet)?$`)
	shortQuiet = regexp.MustCompile(`^-[HOQsvW]+`)
)

// arguments returns those of sbatch.
func (a Array) arguments() []string {
	// In a file name Slurm replaces %A and %a, and reads %% as a plain %.
	output := "--output=" + filepath.Join(strings.ReplaceAll(a.Logs, "%", "%%"), "%A_%a.log")
	args := []string{"--parsable", "--wait", output}
	for _, option := range a.Options {
		// --quiet would hide the job's id, and no later option undoes it. It becomes a second --wait.
		option = longQuiet.ReplaceAllString(option, "--wait")
		option = shortQuiet.ReplaceAllStringFunc(option, strings.NewReplacer("Q", "W").Replace)
		args = append(args, option)
	}
	return args
}

// awaitJob returns the job that sbatch reports, if it does so before its output
// ends or soon after the context does.
func awaitJob(ctx context.Context, out io.Reader) job {
	found := make(chan job, 1)
	go func() {
		found <- readJob(out)
		_, _ = io.Copy(io.Discard, out) // so that sbatch never blocks
	}()
	select {
	case j := <-found:
		return j
	case <-ctx.Done():
	}
	select {
	case j := <-found:
		return j
	case <-time.After(patience):
		return job{}
	}
}

// readJob reads the line "ID" or "ID;CLUSTER" that sbatch --parsable prints.
func readJob(out io.Reader) job {
	lines := bufio.NewScanner(out)
	for lines.Scan() {
		id, cluster, _ := strings.Cut(strings.TrimSpace(lines.Text()), ";")
		if _, err := strconv.ParseUint(id, 10, 64); err == nil {
			return job{id, cluster}
		}
	}
	return job{}
}

// cancel ends what is left of the job, which may be nothing.
func (j job) cancel() error {
	ctx, stop := context.WithTimeout(context.Background(), patience)
	defer stop()
	args := []string{j.id}
	if j.cluster != "" {
		args = append(args, "--clusters="+j.cluster)
	}
	if err := command(ctx, "scancel", args...).Run(); err != nil {
		return fmt.Errorf("job %s may still be running: scancel: %w", j.id, err)
	}
	return nil
}

// check names the tasks that left no mark of success.
func (a Array) check(id string) error {
	var failed []string
	for task := range a.Tasks {
		if _, err := os.Stat(filepath.Join(a.Logs, fmt.Sprintf("%s_%d.done", id, task))); err != nil {
			failed = append(failed, strconv.Itoa(task))
		}
	}
	if failed == nil {
		return nil
	}
	return fmt.Errorf("task(s) %s of job %s did not finish; their logs are in %s. What is done is in the journal: run the same command again for the rest",
		strings.Join(failed, ", "), id, a.Logs)
}
