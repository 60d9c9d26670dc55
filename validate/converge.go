package validate

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/lbsim/lbsim/internal/model"
	"github.com/lbsim/lbsim/internal/stats"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/sim"
)

const (
	firstRuns = 200
	// biasErrors is how many standard errors a bias is made to stand above its noise.
	biasErrors = 11
)

// Converge measures how the mean queue, at the last snapshot or in the steady
// state, nears its limit as the farm grows to each number of servers at the same
// load. The error of one run should fall as N^-1/2, and the bias of the mean as 1/N.
// Where the chain is small enough, what the 1/N term leaves should fall as 1/N².
//
// The result has these errors as rows, and their fitted Orders, whose worst verdict is its own. With no
// Replications, there are enough to resolve the bias, within MaxEvents.
func Converge(ctx context.Context, sys sim.System, servers []int, opts Options) (*result.Result, error) {
	sys, err := sys.Resolve()
	if err = cmp.Or(err, opts.resolve()); err != nil {
		return nil, err
	}
	if servers = slices.Compact(slices.Sorted(slices.Values(servers))); len(servers) < 2 || opts.Sim.Replications == 1 {
		return nil, errors.New("an order needs at least two numbers of servers, and two replications of each")
	}
	s := &series{key: result.Key{Metric: result.Queue, Group: result.All}, opts: opts}
	if sys.Transient != nil {
		s.key.Time = result.Some(sys.Transient.At[len(sys.Transient.At)-1])
	}
	for _, n := range servers {
		if err := s.add(ctx, sys, n); err != nil {
			return nil, err
		}
	}
	if err := s.simulate(ctx); err != nil {
		return nil, err
	}
	return s.report(), nil
}

// RequireConvergence runs [Converge] in a test, and stops the test unless every order passes.
func RequireConvergence(t T, sys sim.System, servers []int, opts Options) *result.Result {
	t.Helper()
	res, err := Converge(t.Context(), sys, servers, opts)
	return required(t, res, err)
}

// series is one system at several sizes.
type series struct {
	key   result.Key
	opts  Options
	sizes []*size
}

type size struct {
	sys                sim.System
	theory             *prediction
	limit              float64
	measured           *result.Result
	distances, squares stats.Ratio // of each run from the limit
}

func (s *series) add(ctx context.Context, sys sim.System, servers int) error {
	solved, err := cmp.Or(s.opts.Against, &sys).Resolve()
	if err == nil {
		solved, err = atSameLoad(solved, servers)
	}
	if err != nil {
		return err
	}
	if _, err := FluidFarm(solved); err != nil {
		return err
	}
	one := new(size)
	if one.sys, err = atSameLoad(sys, servers); err != nil {
		return err
	}
	if one.theory, err = predict(ctx, solved, s.opts.LimitOnly); err != nil {
		return err
	}
	limit, found := one.theory.rows.Find(result.Fluid, s.key)
	if !found || len(one.theory.doubts) > 0 {
		return fmt.Errorf("%w: it has no single limit of the mean queue to converge to", ErrNoTheory)
	}
	one.limit, s.sizes = limit.Value, append(s.sizes, one)
	return nil
}

func (s *series) run(ctx context.Context, one *size, opts sim.Options) (err error) {
	opts.Seed += uint64(one.sys.Servers()) << 24 // sizes must be independent for the fit
	opts.Each = func(replication int, rows result.Rows) {
		if replication == 0 {
			one.distances, one.squares = stats.Ratio{}, stats.Ratio{}
		}
		row, _ := rows.Find(result.Simulation, s.key)
		one.distances.Add(row.Value-one.limit, 1)
		one.squares.Add((row.Value-one.limit)*(row.Value-one.limit), 1)
	}
	if cmp.Or(opts.Engine, sim.Auto) == sim.Auto && slices.Contains(one.sys.Features(), model.Claimed) {
		opts.Engine = sim.Event // no other calls the picker
	}
	one.measured, err = sim.Run(ctx, one.sys, opts)
	if err != nil {
		return err
	}
	if _, found := one.measured.Rows.Find(result.Simulation, s.key); !found {
		return fmt.Errorf("%w: with these sizes the mean queue of %d servers is infinite, or beyond a simulation", ErrNoTheory, one.sys.Servers())
	}
	return nil
}

func (s *series) simulate(ctx context.Context) error {
	opts := s.opts.Sim
	if largest := s.sizes[len(s.sizes)-1]; !s.key.Time.Valid && (opts.Warmup == 0 || opts.Length == 0) {
		// Runs can only be compared if all sizes average over the same time.
		pilot := opts
		if pilot.Replications = 20; opts.Length == 0 {
			pilot.Precision = 0.03
		}
		if err := s.run(ctx, largest, pilot); err != nil {
			return err
		}
		effort := largest.measured.Effort[0]
		opts.Warmup, opts.Length = cmp.Or(opts.Warmup, 2*effort.Warmup.Value), cmp.Or(opts.Length, max(effort.Length, 4*effort.Warmup.Value))
	}
	opts.Replications = cmp.Or(opts.Replications, firstRuns)
	var constant stats.Ratio // bias × N, with each size weighted by its precision
	for _, one := range s.sizes {
		if err := s.run(ctx, one, opts); err != nil {
			return err
		}
		bias, n := s.bias(one), float64(one.sys.Servers())
		weight := 1 / (bias.StdErr.Value*bias.StdErr.Value*n*n + 1e-300)
		if refined, ok := one.theory.rows.Find(result.Refined, s.key); ok {
			bias.Value = refined.Value - one.limit
		}
		constant.Add(weight*bias.Value*n, weight)
	}
	for _, one := range s.sizes {
		if s.opts.Sim.Replications > 0 || independent(one.theory.sys) {
			break
		}
		short := biasErrors * s.bias(one).StdErr.Value * float64(one.sys.Servers()) / math.Abs(constant.Value())
		budget := float64(cmp.Or(opts.MaxEvents, 2e9)) / float64(2*len(s.sizes)) / float64(one.measured.Effort[0].Events+2000*firstRuns)
		if more := min(short*short, budget); more > 1 {
			opts.Replications = int(more * firstRuns)
			if err := s.run(ctx, one, opts); err != nil {
				return err
			}
		}
	}
	return nil
}

// independent reports whether servers do not affect one another, so that the mean has no bias.
func independent(sys sim.System) bool {
	s, _ := sys.Sampling()
	return s.Draws > 0 && s.Draws == s.Pieces && !s.InTurn && poisson(sys) && !spills(sys)
}

func (s *series) bias(one *size) result.Row {
	row, _ := one.measured.Rows.Find(result.Simulation, s.key)
	row.Metric, row.SD = result.Bias, result.Optional{}
	row.Value, row.Low.Value, row.High.Value = row.Value-one.limit, row.Low.Value-one.limit, row.High.Value-one.limit
	return row
}

func (s *series) errorsOf(one *size) result.Rows {
	key := s.key
	key.Metric = result.RunError
	distance := math.Sqrt(one.squares.Value())
	se := one.squares.StdErr() / (2*distance + 1e-300)
	half := stats.T(0.05, one.squares.N) * se
	rows := result.Rows{s.bias(one), {
		Key: key, Method: result.Simulation, Value: distance, StdErr: result.Some(se), Low: result.Some(max(0, distance-half)), High: result.Some(distance + half),
	}}
	solved, exact := one.theory.rows.Find(result.Exact, s.key)
	if refined, ok := one.theory.rows.Find(result.Refined, s.key); ok && exact {
		key.Metric = result.Remainder
		rows = append(rows, result.Row{Key: key, Method: result.Exact, Value: solved.Value - refined.Value})
	}
	return rows
}

func (s *series) report() *result.Result {
	res := new(result.Result)
	points := map[result.Metric][]point{}
	for _, one := range s.sizes {
		n := one.sys.Servers()
		setting := result.Case{{Key: "servers", Value: []byte(strconv.Itoa(n))}}
		rows := slices.Concat(one.measured.Rows, one.theory.rows).Where(func(r result.Row) bool { return r.Key == s.key })
		rows = append(rows, s.errorsOf(one)...)
		rows.Sort()
		for _, row := range rows {
			row.Case = setting
			res.Rows, points[row.Metric] = append(res.Rows, row), append(points[row.Metric], point{float64(n), row.Value, row.StdErr.Value})
		}
		points[result.RunError][len(points[result.RunError])-1] = s.spread(one)
		effort := one.measured.Effort[0]
		effort.Case = setting
		res.Effort = append(res.Effort, effort)
		warnings := slices.DeleteFunc(slices.Concat(one.measured.Notices, one.theory.notices), func(n result.Notice) bool { return n.Level != result.Warning })
		res.Tell(warnings.About(setting)...)
	}
	alpha, bend := s.opts.Alpha, s.bend()
	res.Orders = []result.Order{fit(result.RunError, -0.5, points[result.RunError], alpha, bend)}
	if independent(s.sizes[0].theory.sys) {
		res.Tell(result.NotJudged.Note("each server is a queue on its own, so the mean has no bias to fit"))
	} else {
		res.Orders = append(res.Orders, fit(result.Bias, -1, points[result.Bias], alpha, bend))
	}
	if len(res.Orders) > 1 && len(points[result.Remainder]) > 1 {
		res.Orders = append(res.Orders, fit(result.Remainder, -2, points[result.Remainder], alpha, 2*bend))
	}
	res.Verdict, res.Reasons = verdictOfOrders(res.Orders)
	return res
}

// spread returns the part of one run's error that is chance. The rest is the bias, which has an
// order of its own, and which is most of the error of a long average.
func (s *series) spread(one *size) point {
	sd := one.distances.SD() // whose variance is taken as twice a normal sample's, since runs are skewed
	return point{float64(one.sys.Servers()), sd, sd / math.Sqrt(float64(one.distances.N))}
}

// bend returns by how much the next order may change a slope, which is as large as its share of the smallest farm's error.
func (s *series) bend() float64 {
	one := s.sizes[0]
	queue, _ := one.theory.rows.Find(result.Fluid, s.key)
	bend := 2 * queue.Error.Value / (queue.Value + rarest)
	if one.measured.Effort[0].Unsettled || !queue.Error.Valid {
		return math.Inf(1)
	}
	return max(bend, 5/float64(one.sys.Servers()))
}
