package model

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/lbsim/lbsim/dist"
	"github.com/lbsim/lbsim/internal/fault"
	"github.com/lbsim/lbsim/internal/pool"
	"github.com/lbsim/lbsim/policy"
)

// resolveClasses checks the classes outside a pool and fills in their defaults, on a copy.
func (m *Model) resolveClasses() error {
	if len(m.Classes) == 0 {
		m.Classes = nil
		return nil
	}
	m.Classes = slices.Clone(m.Classes)
	var shares []float64
	for _, c := range m.Classes {
		shares = append(shares, c.Share)
	}
	var err error
	m.ClassesUpTo, err = pool.Normalize(shares)
	if err != nil {
		return err
	}
	for i := range m.Classes {
		c := &m.Classes[i]
		c.Name, c.Share = cmp.Or(c.Name, fmt.Sprintf("class%d", i+1)), shares[i]
		m.Priorities = append(m.Priorities, *cmp.Or(c.Priority, new(i+1)))
	}
	return m.Layout().CheckOptional()
}

// AllClasses returns the classes, of the system or of its pool.
func (m *Model) AllClasses() []policy.Class {
	if m.Pool != nil {
		return m.Pool.Classes
	}
	return m.Classes
}

// deriveClassSizes mixes the laws of the classes, if any has its own.
func (m *Model) deriveClassSizes() error {
	classes := m.AllClasses()
	if trace := m.Arrivals.Trace; trace != nil && trace.Classes != nil {
		if len(trace.Classes) != len(trace.Times) || slices.Min(trace.Classes) < 0 || int(slices.Max(trace.Classes)) >= len(m.Classes) {
			return fault.At("arrivals.trace.class", "each of the %d jobs needs one of the system's %d classes, outside a pool", len(trace.Times), len(m.Classes))
		}
	}
	if !slices.ContainsFunc(classes, func(c policy.Class) bool { return c.Size != nil }) {
		return nil
	}
	var mix mixture
	for i, c := range classes {
		key := fmt.Sprintf("classes.%d.size", i)
		if c.Size != nil && m.TraceSized() {
			return fault.At(key, "has no meaning here, since the trace has sizes of its own")
		}
		law := m.ClassLaw(i)
		if err := checkLaw(key, law); err != nil {
			return err
		}
		mix = append(mix, component{law, c.Share})
	}
	m.Law, m.ClassSized, m.MeanSize, m.Exponential = mix, true, mix.Moment(1), false
	return nil
}

// ClassLaw returns the law of a class's sizes.
func (m *Model) ClassLaw(class int) dist.Distribution {
	if own := m.AllClasses()[class].Size; own != nil {
		return own
	}
	return m.Size
}

// ClassMean returns the mean size of a class's jobs.
func (m *Model) ClassMean(class int) float64 {
	if !m.ClassSized {
		return m.MeanSize
	}
	return m.ClassLaw(class).Moment(1)
}

// Layout returns the servers, and the classes with the work that they bring.
func (m *Model) Layout() (p pool.Pool) {
	for i, c := range m.Clusters {
		p.Clusters = append(p.Clusters, pool.Cluster{Name: c.Name, Servers: c.Servers, Speed: m.backloggedCapacity(i)})
	}
	for i, c := range m.AllClasses() {
		p.Classes = append(p.Classes, pool.Class{
			Name: c.Name, Work: c.Share * m.Arrivals.Rate * m.MeanBatch * m.ClassMean(i),
			Servers: c.Servers, Random: c.Random, PerCluster: c.PerCluster, Ring: c.Ring, Line: c.Line,
		})
	}
	return p
}

func confined(c policy.Class) bool {
	return c.Servers != nil || c.PerCluster != nil || c.Random+c.Ring+c.Line > 0
}

// checkOwnServers returns an error if the jobs that are kept to some servers overload them.
func (m *Model) checkOwnServers() error {
	if m.BufferedClusters > 0 {
		return nil
	}
	layout := m.Layout()
	for i, c := range m.Classes {
		if !confined(c) {
			layout.Classes[i].Line = m.Servers
		}
	}
	if m.Sampling.Draws == 1 && !m.Sampling.Weighted {
		layout = layout.Scattered()
	}
	if overload, _ := layout.Overloaded(); overload != nil {
		return fmt.Errorf("%w: %w", ErrNoSteadyState, overload)
	}
	return nil
}

// mixture is the law of the size of a job of any class.
type mixture []component

type component struct {
	law   dist.Distribution
	share float64
}

func (m mixture) Sample(s *dist.Stream) float64 {
	u := s.Float64()
	for _, c := range m[1:] {
		u -= c.share
		if u < 0 {
			return c.law.Sample(s)
		}
	}
	return m[0].law.Sample(s)
}

func (m mixture) Survival(x float64) (chance float64) {
	for _, c := range m {
		chance += c.share * c.law.Survival(x)
	}
	return chance
}

func (m mixture) Moment(k int) (moment float64) {
	for _, c := range m {
		moment += c.share * c.law.Moment(k)
	}
	return moment
}
