package sim

import (
	"cmp"
	"math"
	"math/rand/v2"
	"runtime"

	"github.com/lbsim/lbsim/dist"
	"github.com/lbsim/lbsim/internal/fault"
	"github.com/lbsim/lbsim/internal/model"
	"github.com/lbsim/lbsim/result"
)

// NoWarmup is the [Options.Warmup] that measures from time 0.
const NoWarmup = -1

// Options say how hard to simulate. The zero value chooses everything from the data.
type Options struct {
	// Seed names the random streams. Zero is a seed like any other.
	Seed uint64
	// Replications is the number of independent runs; one gives no intervals.
	// Zero goes on until Precision is reached.
	Replications int
	// Precision is the half-width wanted of the 95% interval of PrecisionOf, as
	// a share of that figure. Zero means 0.01.
	Precision float64
	// PrecisionOf is the metric that Precision is about: any that the run gives.
	// Zero means [result.Response]. With [result.Loss], a loss that is too rare to
	// count is estimated by splitting, where that applies.
	PrecisionOf result.Metric
	// Warmup is the simulated time before measuring, in the steady state. Zero
	// chooses it from a pilot run; see also [NoWarmup].
	Warmup float64
	// Length is the measured time of each replication, in the steady state. Zero
	// chooses it from a pilot run.
	Length float64
	// MaxEvents bounds the work. A run that chooses its own size stops there and
	// warns; one whose stated size is beyond it is refused. Zero means 2·10⁹.
	MaxEvents int64
	// Engine is the method of simulation. The zero value is [Auto].
	Engine Engine
	// Paired gives the same arrivals and sizes to every system that is run with this
	// seed, so that their differences have less noise. It rules out [Occupancy].
	Paired bool
	// NoControls turns off control variates, which take out of the figures the noise that
	// the number of arrivals and their sizes explain. Each figure is then the plain average.
	NoControls bool
	// Workers is how many replications run at once. Zero means one for each core.
	Workers int
	// Memory is the budget in bytes for all workers together. Zero means 4·10⁹.
	Memory int64

	// Source, if set, supplies the random words of each stream in place of the
	// built-in generator. The pilot run is replication -1.
	Source func(seed uint64, replication int, purpose dist.Purpose) rand.Source
	// Progress, if set, is called now and then, one call at a time.
	Progress func(Progress)
	// Observe, if set, is called as each replication begins, possibly from several
	// goroutines at once. The function that it returns sees each measured job of
	// that replication that finishes, in no fixed order. If a replication is
	// begun again, with a longer warm-up or more memory, its earlier jobs are void.
	Observe func(replication int) func(Job)
	// Each, if set, gets the figures of each single replication, in order and one
	// at a time. If the numbers begin at 0 again, the earlier calls are void.
	Each func(replication int, rows result.Rows)
}

// Progress says how far a run has come.
type Progress struct {
	// Pilot is true while warm-up and length are being chosen.
	Pilot bool
	// Done and Planned count replications. Planned grows if the precision needs more.
	Done    float64
	Planned int
}

// Job is a job that has ended, as an observer sees it.
type Job struct {
	Arrival, Start, End float64
	Size                float64 // for a job in pieces or copies, the sum of theirs
	Server              int     // where it ended, from 0
	Class               int     // in a pool, from 0
	Interruptions       int     // in a pool
	Attempts            int     // zero with no client
	Lost                bool    // only [EachJob] shows such a job: its Start is 0, and its Server is -1 if it never had one
}

// resolve checks the options against the question and fills in the defaults.
func (o *Options) resolve(m *model.Model) error {
	o.Precision = cmp.Or(o.Precision, 0.01)
	o.PrecisionOf = cmp.Or(o.PrecisionOf, result.Response)
	o.MaxEvents = cmp.Or(o.MaxEvents, 2e9)
	o.Engine = cmp.Or(o.Engine, Auto)
	o.Workers = cmp.Or(o.Workers, runtime.GOMAXPROCS(0))
	o.Memory = cmp.Or(o.Memory, 4e9)
	const onlySteady = "is for the steady state, not for a transient or a trace"
	switch {
	case !m.Steady() && o.Warmup != 0:
		return fault.At("run.warmup", onlySteady)
	case !m.Steady() && o.Length != 0:
		return fault.At("run.length", onlySteady)
	case o.Length > 0 && o.Length < 1e-6*min(m.FastestService(), 1/m.Arrivals.Rate) || o.Length > 0 && o.Length < 1e-9*o.Warmup:
		return fault.At("run.length", "%v is too short to measure anything in", o.Length)
	case !(o.Precision > 0 && o.Precision < 1):
		return fault.At("run.precision", "must be above 0 and below 1, not %v", o.Precision)
	case o.Warmup != NoWarmup:
		if err := fault.NotNegative("run.warmup", o.Warmup); err != nil {
			return err
		}
	}
	return cmp.Or(
		checkPrecisionOf(o.PrecisionOf),
		fault.Between("run.replications", o.Replications, 0, math.MaxInt32),
		fault.NotNegative("run.length", o.Length),
		fault.Positive("run.max_events", float64(o.MaxEvents)),
		fault.Positive("workers", float64(o.Workers)),
		fault.Positive("memory", float64(o.Memory)),
	)
}
