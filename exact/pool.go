package exact

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/lbsim/lbsim/exact/internal/pool"
	"github.com/lbsim/lbsim/internal/fault"
	"github.com/lbsim/lbsim/internal/limit"
)

var (
	// ErrTooLarge is wrapped by the errors about a system beyond a method's limit.
	ErrTooLarge = errors.New("too large to solve exactly")
	// ErrOverloaded is wrapped by the errors about a system that cannot keep up.
	ErrOverloaded = errors.New("no steady state")
)

// Pool is servers that classes of jobs share under balanced fairness (Bonald, Comte
// and Mathieu, "Performance of Balanced Fairness in Resource Pools: A Recursive
// Approach"). Servers are numbered from 0, through the clusters in order.
type Pool struct {
	Clusters []Cluster
	Classes  []Class
	MeanSize float64 // zero means 1
}

// Cluster is a set of equal servers.
type Cluster struct {
	Servers int
	Speed   float64 // zero means 1
	Buffer  int     // the most jobs that a server holds; zero means no limit, as a pool needs
	// Slots is how many jobs a server works on at once, each at its full speed. Zero means 1, as a pool needs.
	Slots int
	// Throughput, if set, gives the total rate of the n jobs in service over Speed, in place of min(n, Slots).
	Throughput interface{ Total(n int) float64 }
	// Weight is what weighted draws go by. Zero means the rate of work with all slots in use.
	Weight float64
}

// Class is a kind of job. Set exactly one of Servers, Random, PerCluster, Ring and Line.
type Class struct {
	Rate float64 // arrivals per unit time (λ)
	// Servers lists the servers.
	Servers []int
	// Random draws that many distinct servers for each job.
	Random int
	// PerCluster draws that many distinct servers from each cluster.
	PerCluster []int
	// Ring and Line take that many neighbours, from a uniform start.
	Ring, Line int
}

// Jobs are the figures of a class, or of all jobs.
type Jobs struct {
	Mean        float64 // jobs present (L)
	Response    float64
	ServiceRate float64 // mean size over mean response (γ)
	// LogEmpty is the logarithm of the chance that there is no such job (ψ). Each
	// class's takes a pass of its own, and it is NaN where those would take too long.
	LogEmpty float64
}

// Balance is a pool's steady state.
type Balance struct {
	Jobs    // of all classes together
	Classes []Jobs
	Idle    []float64 // by server: the chance of having no job
	Busy    float64   // the mean number of busy servers
}

func (p Pool) resolve() (pool.Pool, error) {
	var out pool.Pool
	size, servers := cmp.Or(p.MeanSize, 1), 0
	errs := []error{fault.Positive("size.mean", size), fault.Between("servers", len(p.Clusters), 1, limit.Clusters)}
	for i, c := range p.Clusters {
		key, speed := fmt.Sprintf("servers.%d.", i), cmp.Or(c.Speed, 1)
		out.Clusters = append(out.Clusters, pool.Cluster{Servers: c.Servers, Speed: speed})
		errs = append(errs,
			fault.Between(key+"count", c.Servers, 1, limit.Servers),
			fault.Positive(key+"speed", speed),
			fault.Between(key+"buffer", c.Buffer, 0, 0))
		if c.slotted() {
			errs = append(errs, fault.At(key+"slots", "a pool's servers have no slots and no throughput"))
		}
		servers += c.Servers
	}
	for i, c := range p.Classes {
		errs = append(errs, fault.Positive(fmt.Sprintf("classes.%d.rate", i), c.Rate))
		if len(c.Servers) == 0 {
			c.Servers = nil // an empty list is no list
		}
		out.Classes = append(out.Classes, pool.Class{
			Work: c.Rate * size, Servers: c.Servers, Random: c.Random, PerCluster: c.PerCluster, Ring: c.Ring, Line: c.Line,
		})
	}
	if err := cmp.Or(errs...); err != nil {
		return out, err
	}
	if servers > limit.ListedServers {
		return out, fmt.Errorf("%w: the limit is a pool of %d servers", ErrTooLarge, limit.ListedServers)
	}
	return out, out.Check()
}

// Solve returns the steady state. It solves independent parts apart, each by the
// cheapest recursion that its classes allow: random, nested, neighbours on a line or
// a ring as the servers are numbered, or else the general one, up to 24 servers.
//
// An overloaded pool gives an error that wraps [ErrOverloaded] and names the classes and servers.
func (p Pool) Solve(ctx context.Context) (*Balance, error) { return p.solve(ctx, (*part).recursion) }

// mostIdleWork bounds the passes for the classes' own chances of having no job: some seconds.
const mostIdleWork = 5e9

func (p Pool) solve(ctx context.Context, choose func(*part) (recursion, error)) (*Balance, error) {
	layout, err := p.resolve()
	if err != nil {
		return nil, err
	}
	if overload := layout.Overloaded(); overload != nil {
		return nil, fmt.Errorf("%w: %w", ErrOverloaded, overload)
	}
	b := &Balance{Classes: make([]Jobs, len(p.Classes)), Idle: slices.Repeat([]float64{1}, layout.Servers())}
	for part := range parts(layout) {
		r, err := choose(part)
		if err != nil {
			return nil, err
		}
		if err := b.add(ctx, part, r); err != nil {
			return nil, err
		}
	}
	return b.complete(p), nil
}

// complete fills in what follows from the classes' mean jobs and the idle chances.
func (b *Balance) complete(p Pool) *Balance {
	rate := 0.0
	for i, c := range p.Classes {
		b.Classes[i].derive(c.Rate, cmp.Or(p.MeanSize, 1))
		b.Mean += b.Classes[i].Mean
		rate += c.Rate
	}
	b.derive(rate, cmp.Or(p.MeanSize, 1))
	for _, idle := range b.Idle {
		b.Busy += 1 - idle
	}
	return b
}

func (j *Jobs) derive(rate, size float64) {
	j.Response = j.Mean / rate
	j.ServiceRate = size / j.Response
}

// recursion solves one part of a pool for G = 1/ψ. For a set of servers S, with
// capacity M and the work Λ that has no other servers,
//
//	G(S) = Σ speed(k)·G(S−k) / (M − Λ), over the servers k of S.
//
// A class's mean jobs are its work times the derivative of log G by that work, and
// one pass back through the recursion gives every class's.
type recursion interface {
	// forward returns log G.
	forward() float64
	// backward follows forward. It returns the derivative for each class, and each server's idle chance.
	backward() (slopes, idle []float64)
	// without follows backward, and returns log G with one class of the whole pool left out.
	without(class int) float64
	// cost estimates the nanoseconds of without.
	cost() float64
}

func (b *Balance) add(ctx context.Context, p *part, r recursion) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	logG := r.forward()
	if math.IsNaN(logG) || math.IsInf(logG, 0) {
		return fmt.Errorf("%w: some servers cannot do the work that has no others", ErrOverloaded)
	}
	slopes, idle := r.backward()
	b.LogEmpty -= logG
	for i, server := range p.servers {
		b.Idle[server] = idle[i]
	}
	for i, c := range p.Classes {
		b.Classes[p.classes[i]].Mean += c.Work * slopes[i]
	}
	origins := slices.Compact(slices.Clone(p.classes))
	for _, class := range origins {
		if err := ctx.Err(); err != nil {
			return err
		}
		jobs := &b.Classes[class]
		switch {
		case len(origins) == 1:
			jobs.LogEmpty -= logG
		case r.cost()*float64(len(origins)) <= mostIdleWork:
			jobs.LogEmpty += r.without(class) - logG
		default:
			jobs.LogEmpty = math.NaN()
		}
	}
	return nil
}

// Positions returns the figures of a line or ring class by the first server of the window.
func (p Pool) Positions(ctx context.Context, class int) ([]Jobs, error) {
	layout, err := p.resolve()
	if err != nil {
		return nil, err
	}
	if class < 0 || class >= len(p.Classes) || p.Classes[class].Ring+p.Classes[class].Line == 0 {
		return nil, fmt.Errorf("class %d is not a line or a ring", class)
	}
	c, n, rate := layout.Classes[class], layout.Servers(), p.Classes[class].Rate
	if n > limit.Classes {
		return nil, fmt.Errorf("%w: positions among over %d servers", ErrTooLarge, limit.Classes)
	}
	p.Classes = slices.Delete(slices.Clone(p.Classes), class, class+1)
	others := len(p.Classes)
	for set := range c.Sets(n) {
		p.Classes = append(p.Classes, Class{Rate: rate / float64(c.Sets(n)), Servers: c.Set(set, n)})
	}
	b, err := p.Solve(ctx)
	if err != nil {
		return nil, err
	}
	return b.Classes[others:], nil
}
