package sim

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/lbsim/lbsim/internal/fault"
	"github.com/lbsim/lbsim/internal/stats"
)

const (
	pilotNumber = -1  // its streams are apart from those of the replications
	pilotSlices = 128 // time averages of the backlog that it keeps
	// pilotNoise is the relative standard error of the mean backlog below which the
	// pilot has seen enough independent swings to judge its start.
	pilotNoise = 0.03
	// Backlog that grows in a straight line over this many doublings of the
	// horizon, to at least this many jobs, grows without end.
	growthDoublings = 4
	growthJobs      = 2000
)

// pilot is what one long run from empty shows.
type pilot struct {
	settled   bool
	horizon   float64
	transient float64 // how long the start shows above the noise
	jobs      float64 // how many to measure, for the losses that it met
	variance  float64 // of the mean backlog over a unit of time, relative to its square
}

// runPilot doubles the length of one run until its backlog has settled, or is seen
// to grow without end, or a quarter of the budget is spent.
func (r *run) runPilot(ctx context.Context) (p pilot, err error) {
	m := r.m
	defer fault.Catch(&err, "policy", m.Policy)
	service := m.MeanSize * slices.Max(m.TimePerSize)
	longest := float64(r.opts.MaxEvents) / 4 / (m.Arrivals.Rate * m.EventsPerArrival())
	p.horizon = min(longest, max(64*service, 2e4/m.Arrivals.Rate))
	if longest < 4*m.MeanSize*float64(m.Servers)/m.Capacity {
		return p, fault.At("run.max_events", "%.2g events cover too few service times to reach a steady state on %d servers: "+
			"raise the limit, or use the theory", float64(r.opts.MaxEvents), m.Servers)
	}
	defer r.opts.Sharing.takeTurn()()
	one, err := r.begin(ctx, pilotNumber, 1, func(float64) { r.progress.piloting() })
	if err != nil {
		return p, err
	}
	defer func() { r.spent += one.Events() }()
	one.Open()
	var backlog []float64 // its mean in each slice of the horizon
	area := 0.0
	straight := 0 // horizons in a row over which it grew in a straight line
	for ; ; p.horizon *= 2 {
		width := p.horizon / pilotSlices
		for len(backlog) < pilotSlices {
			err := one.Advance(float64(len(backlog)+1) * width)
			if errors.Is(err, errBacklog) && !r.stable && straight > 0 {
				return p, fmt.Errorf("%w: %w", ErrNoSteadyState, err)
			} else if err != nil {
				return p, err
			}
			before := area
			area = one.Area()
			backlog = append(backlog, (area-before)/width)
		}
		p.jobs = jobsWanted(m, int64(p.horizon*m.Arrivals.Rate*m.MeanBatch), one.Lost())
		p.judge(backlog)
		if p.settled {
			return p, nil
		}
		growth, isStraight := trend(backlog)
		straight++
		if !isStraight {
			straight = 0
		}
		last := 2*p.horizon > longest
		if !r.stable && backlog[pilotSlices-1] > growthJobs && (straight >= growthDoublings || last && straight >= 2) {
			return p, fmt.Errorf("%w: the backlog grows by about %.3g jobs per unit time, and had reached %.0f at time %.4g",
				ErrNoSteadyState, growth/p.horizon, backlog[pilotSlices-1], p.horizon)
		}
		if last {
			return p, nil
		}
		backlog = stats.BatchMeans(backlog, pilotSlices/2)
	}
}

// judge notes whether the backlog has settled, and what it shows.
func (p *pilot) judge(backlog []float64) {
	const batches = 8
	width := p.horizon / pilotSlices
	cut := stats.MSER(backlog)
	mean, variance := stat.MeanVariance(stats.BatchMeans(backlog[cut:], batches), nil)
	noise := 0.0
	if mean > 0 {
		noise = math.Sqrt(variance/batches) / mean
	}
	p.variance = noise * noise * (p.horizon - float64(cut)*width)
	// MSER stops where the start is about as large as the noise, and a lucky swing
	// stops it sooner. So the backlog must also have been up to its mean.
	cut = max(cut, slices.IndexFunc(backlog, func(x float64) bool { return x >= mean }))
	p.transient = float64(cut+1) * width
	p.settled = cut <= pilotSlices/3 && noise <= pilotNoise
}

// trend returns how much the backlog would grow over the whole run at the pace of
// its end, and whether it grew at about that pace all along.
func trend(backlog []float64) (growth float64, straight bool) {
	q := stats.BatchMeans(backlog, 4)
	early, middle, late := q[1]-q[0], q[2]-q[1], q[3]-q[2]
	return 2 * (middle + late), min(early, middle, late) > 0.7*max(early, middle, late) && late > 0
}
