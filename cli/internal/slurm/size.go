package slurm

import (
	"context"
	"fmt"
	"regexp"
	"strconv"
)

// UsualTasks is the largest array that a cluster takes unless it has set MaxArraySize.
const UsualTasks = 1001

// sizeLimits matches the two settings of slurm.conf that bound an array.
var sizeLimits = regexp.MustCompile(`\b(MaxArraySize|max_array_tasks) *= *(\d+)`)

// checkSize explains a refusal that the array's size accounts for. All that sbatch
// says of it is "Invalid job array specification".
func (a Array) checkSize(ctx context.Context) error {
	ctx, stop := context.WithTimeout(ctx, patience)
	defer stop()
	config, _ := command(ctx, "scontrol", "show", "config").Output() // without it there is no more to say
	most, setting := a.Tasks, ""
	for _, match := range sizeLimits.FindAllStringSubmatch(string(config), -1) {
		limit, err := strconv.Atoi(match[2])
		if err == nil && limit < most {
			most, setting = limit, match[1]
		}
	}
	switch {
	case setting == "":
		return nil
	case most == 0:
		return fmt.Errorf("this cluster takes no job arrays: its %s is 0", setting)
	}
	return fmt.Errorf("this cluster's %s is %d: give --slurm at most that, and each task more cores with --workers", setting, most)
}
