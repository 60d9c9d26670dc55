package sim

import "context"

// EachJob runs the first replication on the event engine, and shows each measured job as it ends, lost
// ones too. With the warm-up and the length of a [Run] on that engine, they are the jobs of its first replication.
func EachJob(ctx context.Context, sys System, opts Options, see func(Job)) error {
	opts.Engine, opts.Replications = Event, 1
	opts.Observe = func(int) func(Job) { return see }
	r, err := newRun(sys, opts)
	if err != nil {
		return err
	}
	if r.showsLost = true; r.m.Steady() && (opts.Warmup == 0 || opts.Length == 0) {
		p, err := r.runPilot(ctx)
		if err != nil {
			return err
		}
		r.chooseWindow(p)
	}
	r.piloted = true
	_, err = r.replicate(ctx, []int{0}, 1)
	return err
}
