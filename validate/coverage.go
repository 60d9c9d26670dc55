package validate

import (
	"math"
	"sort"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/lbsim/lbsim/internal/stats"
	"github.com/lbsim/lbsim/result"
)

// nominal is the share of runs that the CLT band should hold.
const nominal = 0.95

// coverage counts the single runs that lie inside each CLT band of a snapshot.
type coverage struct {
	bands []band
	runs  int
}

type band struct {
	result.Row
	inside    int
	allowance result.Optional // absent where the count is too small to be near normal
}

func newCoverage(p *prediction) *coverage {
	c := new(coverage)
	for _, row := range p.rows {
		if row.Method == result.CLT && row.Time.Valid && row.SD.Value > 0 {
			c.bands = append(c.bands, band{Row: row, allowance: coverageAllowance(row, p.best[row.Key], serversIn(p.sys, row.Group))})
		}
	}
	return c
}

// coverageAllowance returns how far a correct band's coverage may be from 95% at
// this N: the count is whole, its mean is off the band's centre by the 1/N term,
// and its spread and skew have errors of that order too. Where that term is not
// trusted, nor is the band.
func coverageAllowance(b result.Row, mean reference, servers float64) result.Optional {
	sd, room := b.SD.Value, b.Value
	if b.Metric == result.Tail {
		room = min(room, 1-room)
	}
	if mean.method == result.Fluid || sd*servers < 3 || room < 4*sd {
		return result.Optional{}
	}
	shift := (math.Abs(mean.value-b.Value) + mean.allowance.Value) / sd
	blur := 0.5/(sd*servers) + 2*math.Abs(mean.value-b.Value)/room + 2*(sd/room)*(sd/room) + math.Sqrt(mean.allowance.Value)
	z, normal := stats.Z(1-nominal), distuv.UnitNormal
	least, most := normal.CDF(z-blur-shift)-normal.CDF(blur-z-shift), 2*normal.CDF(z+blur)-1
	return result.Some(max(nominal-least, most-nominal))
}

func (c *coverage) add(replication int, rows result.Rows) {
	values := make(map[result.Key]float64, len(rows))
	for _, row := range rows {
		values[row.Key] = row.Value
	}
	c.runs = replication + 1
	for i := range c.bands {
		b := &c.bands[i]
		if replication == 0 {
			b.inside = 0
		}
		if x := values[b.Key]; x >= b.Low.Value && x <= b.High.Value {
			b.inside++
		}
	}
}

func (b *band) key() result.Key {
	key := b.Key
	if key.Metric = result.CoverageTail; b.Metric == result.Queue {
		key.Metric = result.CoverageQueue
	}
	return key
}

// rows returns each share, with Clopper and Pearson's interval.
func (c *coverage) rows() (rows result.Rows) {
	type ends struct{ low, high float64 }
	intervals := map[int]ends{}
	for _, b := range c.bands {
		in, n := float64(b.inside), float64(c.runs)
		row := result.Row{Key: b.key(), Method: result.Simulation, Value: in / n}
		if c.runs > 1 {
			e, known := intervals[b.inside]
			if !known {
				if e = (ends{0, 1}); in > 0 {
					e.low = distuv.Beta{Alpha: in, Beta: n - in + 1}.Quantile(0.025)
				}
				if in < n {
					e.high = distuv.Beta{Alpha: in + 1, Beta: n - in}.Quantile(0.975)
				}
				intervals[b.inside] = e
			}
			row.StdErr, row.Low, row.High = result.Some(math.Sqrt(row.Value*(1-row.Value)/n)), result.Some(e.low), result.Some(e.high)
		}
		rows = append(rows, row)
	}
	return rows
}

func (c *coverage) judged() (n int) {
	for _, b := range c.bands {
		if b.allowance.Valid && c.runs > 1 {
			n++
		}
	}
	return n
}

// checks gives each share an exact binomial test at level alpha.
func (c *coverage) checks(alpha float64) (checks []result.Check) {
	n := float64(c.runs)
	for _, b := range c.bands {
		check := result.Check{Key: b.key(), Against: result.CLT, Simulated: float64(b.inside) / n, Predicted: nominal, Verdict: result.Shown}
		if b.allowance.Valid && c.runs > 1 {
			// The share of runs on the side in question: outside if too few were inside.
			p := 1 - nominal + b.allowance.Value
			if check.Simulated > nominal {
				p = nominal + b.allowance.Value
			}
			noise := 0.0
			if p < 1 {
				most := sort.Search(c.runs, func(k int) bool { return distuv.Binomial{N: n, P: p}.Survival(float64(k)) <= alpha/2 })
				noise = max(0, (float64(most)+0.5)/n-p)
			}
			check.Allowance, check.Noise = b.allowance, result.Some(noise)
			check.Verdict = verdictOf(check)
		}
		checks = append(checks, check)
	}
	return checks
}
