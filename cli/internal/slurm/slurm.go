// Package slurm runs the shards of a study as one Slurm job array.
package slurm

import (
	"fmt"
	"strconv"
	"strings"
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
	// The first is all that the task was given, by whatever option: --exclusive sets no other.
	workers := `"${SLURM_CPUS_ON_NODE:-${SLURM_CPUS_PER_TASK:-1}}"`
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
