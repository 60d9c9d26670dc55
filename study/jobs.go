package study

import (
	"cmp"
	"context"
	"encoding/csv"
	"io"
	"strconv"

	"github.com/lbsim/lbsim/internal/visible"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/sim"
	"github.com/lbsim/lbsim/study/internal/plan"
)

// WriteJobs writes a line of CSV for each job of the first replication of one case, as [sim.EachJob] shows
// them. Ran is the case's result from [Run], whose warm-up and length it takes. Servers are numbered from 1.
func WriteJobs(ctx context.Context, w io.Writer, sweep Sweep, ran *result.Result, opts Options) error {
	c, _, err := sweep.only(false)
	if err != nil {
		return err
	}
	measuring := c.options
	if measuring.Memory = opts.Memory; len(ran.Effort) == 1 && ran.Effort[0].Warmup.Valid {
		measuring.Warmup, measuring.Length = cmp.Or(ran.Effort[0].Warmup.Value, sim.NoWarmup), ran.Effort[0].Length
	}
	classes := plan.ClassNames(c.system)
	for i, name := range classes {
		classes[i] = visible.Inert(name)
	}
	ctx, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	out := csv.NewWriter(w)
	write := func(cells ...string) {
		if err := out.Write(cells); err != nil {
			stop(err)
		}
	}
	write("arrival", "start", "end", "size", "class", "server", "attempts", "outcome")
	err = sim.EachJob(ctx, c.system, measuring, func(j sim.Job) {
		start, class, server, outcome := result.Some(j.Start), "", "", "succeeded"
		if j.Lost {
			start, outcome = result.Optional{}, "lost"
		}
		if j.Class < len(classes) {
			class = classes[j.Class]
		}
		if j.Server >= 0 {
			server = strconv.Itoa(j.Server + 1)
		}
		write(result.Some(j.Arrival).String(), start.String(), result.Some(j.End).String(), result.Some(j.Size).String(),
			class, server, strconv.Itoa(max(1, j.Attempts)), outcome)
	})
	out.Flush()
	return cmp.Or(out.Error(), err)
}
