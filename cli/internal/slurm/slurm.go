// Package slurm runs the shards of a study as one Slurm job array.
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
	"strconv"
	"strings"
	"time"
)

// Array is a job array in which each task runs one shard.
type Array struct {
	Tasks int
	// Command is the program and its arguments, without --shard.
	Command []string
	// Dir is where the command runs, and Input what it reads from standard input.
	Dir, Input string
	// Logs is the folder for each task's output, and for the mark that it has succeeded.
	Logs string
	// Workers is the cores of each task. Zero takes what Slurm gives it.
	Workers int
	// Options go to sbatch, where they override the script's.
	Options []string
}

// quote makes a word plain text for the shell.
func quote(word string) string { return "'" + strings.ReplaceAll(word, "'", `'\''`) + "'" }

// Script returns the batch script. No path goes into a directive, since Slurm
// reads those by rules of its own.
func (a Array) Script() string {
	var s strings.Builder
	fmt.Fprintf(&s, "#!/bin/sh\n#SBATCH --job-name=lbsim\n#SBATCH --array=0-%d\n", a.Tasks-1)
	workers := `"${SLURM_CPUS_PER_TASK:-1}"`
	if a.Workers > 0 {
		workers = strconv.Itoa(a.Workers)
		fmt.Fprintf(&s, "#SBATCH --cpus-per-task=%d\n", a.Workers)
	}
	fmt.Fprintf(&s, "set -e\ncd %s\nmkdir -p %s\n", quote(a.Dir), quote(a.Logs))
	fmt.Fprintf(&s, "task=%s/\"${SLURM_ARRAY_JOB_ID}_${SLURM_ARRAY_TASK_ID}\"\n", quote(a.Logs))
	if a.Input != "" {
		fmt.Fprintf(&s, "printf %%s %s |\n", quote(a.Input))
	}
	words := make([]string, len(a.Command))
	for i, word := range a.Command {
		words[i] = quote(word)
	}
	fmt.Fprintf(&s, "%s --workers %s --shard \"${SLURM_ARRAY_TASK_ID}/%d\"\n", strings.Join(words, " "), workers, a.Tasks)
	s.WriteString(": > \"$task.done\"\n")
	return s.String()
}

// Run submits the array and waits for it. It calls submitted with the job's id. If
// the context ends first, the job is cancelled.
func (a Array) Run(ctx context.Context, stderr io.Writer, submitted func(id string)) error {
	if err := os.MkdirAll(a.Logs, 0o777); err != nil {
		return err
	}
	if strings.Contains(a.Logs, `\`) {
		return fmt.Errorf("the journal's path has a backslash, which Slurm drops from the name of a log: %s", a.Logs)
	}
	// In a file name Slurm replaces %A and %a, and reads %% as a plain %.
	output := "--output=" + filepath.Join(strings.ReplaceAll(a.Logs, "%", "%%"), "%A_%a.log")
	sbatch := exec.CommandContext(ctx, "sbatch", append([]string{"--parsable", "--wait", output}, a.Options...)...)
	sbatch.Stdin, sbatch.Stderr, sbatch.WaitDelay = strings.NewReader(a.Script()), stderr, 200*time.Millisecond
	out, err := sbatch.StdoutPipe()
	if err == nil {
		err = sbatch.Start()
	}
	if err != nil {
		return fmt.Errorf("cannot run sbatch, so is this a Slurm login node? %w", err)
	}
	id, cluster := jobID(out)
	if id != "" {
		submitted(id)
	}
	_, _ = io.Copy(io.Discard, out) // until sbatch ends
	waitErr := sbatch.Wait()
	switch {
	case ctx.Err() != nil && id != "":
		return errors.Join(ctx.Err(), cancel(id, cluster))
	case ctx.Err() != nil:
		return ctx.Err()
	case id == "" && waitErr != nil:
		return fmt.Errorf("sbatch did not accept the job: %w", waitErr)
	case id == "":
		return errors.New("sbatch submitted no job")
	}
	return a.check(id, waitErr)
}

// jobID reads the line "ID" or "ID;CLUSTER" that sbatch --parsable prints.
func jobID(out io.Reader) (id, cluster string) {
	lines := bufio.NewScanner(out)
	for lines.Scan() {
		id, cluster, _ = strings.Cut(strings.TrimSpace(lines.Text()), ";")
		if _, err := strconv.ParseUint(id, 10, 64); err == nil {
			return id, cluster
		}
	}
	return "", ""
}

func cancel(id, cluster string) error {
	ctx, stop := context.WithTimeout(context.Background(), 700*time.Millisecond)
	defer stop()
	args := []string{id}
	if cluster != "" {
		args = append(args, "--clusters="+cluster)
	}
	if err := exec.CommandContext(ctx, "scancel", args...).Run(); err != nil {
		return fmt.Errorf("job %s may still be running: scancel: %w", id, err)
	}
	return nil
}

// check names the tasks that left no mark of success.
func (a Array) check(id string, waitErr error) error {
	var failed []string
	for task := range a.Tasks {
		if _, err := os.Stat(filepath.Join(a.Logs, fmt.Sprintf("%s_%d.done", id, task))); err != nil {
			failed = append(failed, strconv.Itoa(task))
		}
	}
	if failed == nil {
		return nil
	}
	return errors.Join(fmt.Errorf("task(s) %s of job %s did not finish; their logs are in %s. What is done is in the journal: run the same command again for the rest",
		strings.Join(failed, ", "), id, a.Logs), waitErr)
}
