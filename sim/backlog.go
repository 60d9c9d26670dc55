package sim

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/lbsim/lbsim/internal/lists"
	"github.com/lbsim/lbsim/internal/stats"
	"github.com/lbsim/lbsim/sim/internal/engine"
)

// backlog is the number of jobs in a group of servers over one run from empty.
type backlog struct {
	slices []float64 // its mean in each of some equal slices of time
	area   float64   // its integral up to the end of the last
	// straight counts the horizons in a row over which it grew in a straight line,
	// and growth is how much it would grow over the last at the pace of its end.
	straight int
	growth   float64
}

// extend adds a slice, given the integral up to its end.
func (b *backlog) extend(area, width float64) {
	b.slices = append(b.slices, (area-b.area)/width)
	b.area = area
}

// reaches returns the first slice that is at some level or above, or else their number.
func (b *backlog) reaches(level float64) int {
	i := slices.IndexFunc(b.slices, func(x float64) bool { return x >= level })
	if i < 0 {
		return len(b.slices)
	}
	return i
}

// later returns the mean and the spread of the second half.
func (b *backlog) later() (mean, sd float64) { return stat.MeanStdDev(b.slices[len(b.slices)/2:], nil) }

// noteTrend looks at the slices of a whole horizon.
func (b *backlog) noteTrend() {
	q := stats.BatchMeans(b.slices, 4)
	early, middle, late := q[1]-q[0], q[2]-q[1], q[3]-q[2]
	b.growth = 2 * (middle + late)
	if late > 0 && min(early, middle, late) > 0.7*max(early, middle, late) {
		b.straight++
	} else {
		b.straight = 0
	}
}

// mostWatched is how many clusters are watched apart. A small one can fill slowly, or
// without end, and be lost in the noise of the whole farm.
const mostWatched = 64

// watch is one run from empty whose horizon can be doubled.
type watch struct {
	*engine.Replication
	horizon float64
	groups  []backlog // the whole farm, and then each cluster
}

func (r *run) beginWatch(ctx context.Context, horizon float64) (*watch, error) {
	one, err := r.begin(ctx, pilotNumber, 1, horizon, func(float64) { r.progress.piloting() })
	if err != nil {
		return nil, err
	}
	one.Open()
	groups := 1
	if n := len(r.m.Clusters); n > 1 && n <= mostWatched {
		groups += n
	}
	return &watch{Replication: one, horizon: horizon, groups: make([]backlog, groups)}, nil
}

func (w *watch) width() float64 { return w.horizon / pilotSlices }

// fill runs up to the horizon.
func (w *watch) fill() error {
	for n := len(w.groups[0].slices); n < pilotSlices; n++ {
		if err := w.Advance(float64(n+1) * w.width()); err != nil {
			return err
		}
		areas := w.Areas()
		w.groups[0].extend(lists.Sum(areas), w.width())
		for c := range w.groups[1:] {
			w.groups[1+c].extend(areas[c], w.width())
		}
	}
	return nil
}

// double makes the horizon twice as long, and so the slices twice as wide.
func (w *watch) double() {
	w.horizon *= 2
	for i := range w.groups {
		w.groups[i].slices = stats.BatchMeans(w.groups[i].slices, pilotSlices/2)
	}
}
