package answer

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/tidwall/gjson"

	"github.com/lbsim/lbsim/internal/share"
	"github.com/lbsim/lbsim/internal/words"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/scenario"
	"github.com/lbsim/lbsim/sim"
	"github.com/lbsim/lbsim/validate"
)

// This file has what follows the sliders. Of a sweep it is about the first case.

// Knob is a number of the scenario that a slider can change.
type Knob struct {
	Key   string  `json:"key"`
	Label string  `json:"label"`
	Value float64 `json:"value"`
	Min   float64 `json:"min"`
	Max   float64 `json:"max"`
	Step  float64 `json:"step"`
}

func knobsOf(c *scenario.Case) (knobs []Knob) {
	for _, k := range []Knob{
		{Key: "servers", Label: "servers", Min: 1, Step: 1},
		{Key: "arrivals.load", Label: "load", Min: 0.01, Max: 0.99, Step: 0.01},
		{Key: "arrivals.rate", Label: "jobs in a unit of time"},
		{Key: "arrivals.users.count", Label: "users", Min: 1, Step: 1},
		{Key: "policy.d", Label: "servers compared", Min: 1, Max: 8, Step: 1},
		{Key: "slots", Label: "slots of a server", Min: 1, Step: 1},
		{Key: "buffer", Label: "buffer", Min: 1, Step: 1},
		{Key: "autoscale.target", Label: "target of the scaler", Min: 0.1, Max: 1, Step: 0.05},
	} {
		given := gjson.GetBytes(c.JSON, k.Key)
		swept := slices.ContainsFunc(c.Settings, func(s result.Setting) bool { return strings.HasPrefix(k.Key+".", s.Key+".") })
		if given.Type != gjson.Number || swept {
			continue
		}
		k.Value = given.Num
		k.Step = cmp.Or(k.Step, math.Pow(10, math.Floor(math.Log10(k.Value))-1))
		k.Min, k.Max = min(k.Value, cmp.Or(k.Min, k.Step)), max(k.Value, cmp.Or(k.Max, 3*k.Value))
		knobs = append(knobs, k)
	}
	return knobs
}

// Figure is a value with its interval, if it has one.
type Figure struct {
	Name  string  `json:"name"`
	Text  string  `json:"text"`
	Value float64 `json:"value"`
	Low   float64 `json:"low"`
	High  float64 `json:"high"`
}

// figuresOf returns the best row of each main figure. A limit that is far from the farm is none.
func figuresOf(res *result.Result, unit string) (figures []Figure) {
	for _, metric := range []result.Metric{result.Response, result.ResponseP99, result.Queue, result.Loss} {
		for _, method := range []result.Method{result.Simulation, result.Exact, result.Refined2, result.Refined, result.Fluid} {
			row, found := res.Rows.Find(method, result.Key{Metric: metric})
			if !found || row.Far {
				continue
			}
			f := Figure{Name: words.Heading(words.Metric(metric), words.Unit(metric, unit)), Value: row.Value, Low: row.Value, High: row.Value}
			switch {
			case method != result.Simulation:
				f.Text = fmt.Sprintf("%s (%s)", words.Number(row.Value), method)
			case row.Low.Valid:
				f.Low, f.High, f.Text = row.Low.Value, row.High.Value, words.Estimate(row.Value, row.Low.Value, row.High.Value)
			case row.High.Valid:
				f.High, f.Text = row.High.Value, words.Bounded(row.Value, row.High.Value)
			default:
				f.Text = words.Digits(row.Value, 3) + " (no interval)"
			}
			figures = append(figures, f)
			break
		}
	}
	return figures
}

func theory(ctx context.Context, c *scenario.Case) (Reply, error) {
	res, err := validate.Predict(ctx, c.System, validate.Options{})
	if err != nil {
		return Reply{}, c.Locate(err)
	}
	return Reply{Figures: figuresOf(res, c.TimeUnit)}, nil
}

// closer simulates roughly, and then with ever more replications.
func closer(ctx context.Context, c *scenario.Case, post func(Reply)) (Reply, error) {
	const rounds, mostEvents = 4, 3e7
	opts := c.Options
	opts.Workers, opts.Memory, opts.Replications, opts.Precision, opts.PrecisionOf = 1, memory, 0, 0.2, ""
	ctx = share.With(ctx, share.Run{Scout: true})
	for round := 1; ; round++ {
		res, err := sim.Run(ctx, c.System, opts)
		if err != nil {
			return Reply{}, c.Locate(err)
		}
		spent := res.Effort[0]
		reply := Reply{Figures: figuresOf(res, c.TimeUnit), Progress: words.Counted(spent.Replications, "replication") + ". " + strings.Join(res.Warnings, " ")}
		if round == rounds || spent.Events > mostEvents {
			return reply, nil
		}
		post(reply)
		if opts.Replications = 4 * spent.Replications; spent.Warmup.Valid {
			opts.Warmup, opts.Length = cmp.Or(spent.Warmup.Value, sim.NoWarmup), spent.Length
		}
	}
}

// race returns the same jobs as each policy serves them, on a farm that is small enough to watch.
func (r Request) race(ctx context.Context) (reply Reply, err error) {
	const farm = "{servers: 8, arrivals: {load: 0.85}, policy: {kind: random}, transient: {until: 200}}"
	for _, kind := range r.Policies {
		file, err := scenario.Read(strings.NewReader(farm), "the race", "policy.kind="+kind)
		if err != nil {
			return reply, err
		}
		c, err := file.Case(0)
		if err != nil {
			return reply, err
		}
		var jobs []sim.Job
		if err := sim.EachJob(ctx, c.System, c.Options, func(j sim.Job) { jobs = append(jobs, j) }); err != nil {
			return reply, err
		}
		slices.SortFunc(jobs, func(a, b sim.Job) int { return cmp.Compare(a.Arrival, b.Arrival) })
		reply.Races = append(reply.Races, jobs)
	}
	return reply, nil
}
