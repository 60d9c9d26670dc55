package report

import (
	"fmt"
	"slices"
	"strings"

	"github.com/lbsim/lbsim/internal/words"
	"github.com/lbsim/lbsim/result"
)

// answer is what the page leads with.
type answer struct {
	Verdict  result.Verdict // which gives the colour
	Headline string
	Details  []string
	Figures  []keyFigure
}

type keyFigure struct{ Name, Value, Interval string }

// answerOf puts the answer in words. The lines are those with which the text output begins.
func answerOf(res *result.Result, lines []string) answer {
	cases := casesOf(res)
	a := answer{Verdict: res.Verdict}
	switch {
	case res.Tuning != nil:
		a.Headline, a.Details = tuningAnswer(res), slices.Concat(bestValues(res.Tuning), res.Reasons)
	case res.Verdict != "" && res.Orders == nil:
		a.Headline, a.Details = verdictAnswer(res.Verdict), lines[1:]
	case res.Orders != nil:
		a.Headline, a.Details = lines[0], lines[1:]
	case res.Plans != nil:
		a.Headline, a.Details = plansAnswer(res.Plans)
	case res.Tried != nil:
		a.Headline = planAnswer(res.Servers, res.Rate, res.Speedup) + "."
	case len(cases)+len(res.Skipped) > 1:
		a.Headline, a.Details = comparison(cases, res)
	case len(cases) == 1:
		a.Headline, a.Details = runAnswer(res), peaks(res)
	default:
		a.Headline = "There are no figures."
	}
	if len(cases) == 1 && len(res.Skipped) == 0 && res.Verdict == "" {
		a.Figures = keyFigures(res)
	}
	return a
}

func verdictAnswer(v result.Verdict) string {
	switch v {
	case result.Pass:
		return "Pass: simulation and theory agree."
	case result.Fail:
		return "Fail: simulation and theory disagree."
	default:
		return "Inconclusive: this run cannot tell whether they agree."
	}
}

func tuningAnswer(res *result.Result) string {
	switch {
	case res.Verdict != "":
		return "Fresh runs did not confirm that the best choice found meets the targets."
	case !res.Tuning.Better:
		return "The best choice found was not shown to beat the scenario as given."
	}
	return "The best choice found beats the scenario as given."
}

// bestValues returns the winner's keys as a scenario takes them.
func bestValues(t *result.Tuning) (lines []string) {
	for _, s := range t.Best {
		lines = append(lines, s.Key+": "+s.Text())
	}
	return lines
}

func planAnswer(servers int, rate, speedup float64) string {
	name, value := words.Varied(servers, rate, speedup)
	switch {
	case name != "servers":
		return fmt.Sprintf("A %s of %s is the most that was shown to meet every target", name, value)
	case servers == 1:
		return "1 server meets every target"
	}
	return value + " servers are the fewest that were shown to meet every target"
}

func plansAnswer(plans []result.Plan) (headline string, details []string) {
	answered := 0
	for _, p := range plans {
		name, value := words.Varied(p.Servers, p.Rate, p.Speedup)
		text := words.Setting(name, []byte(value))
		if p.Verdict == result.Pass {
			answered++
		} else {
			text = p.Reason
		}
		details = append(details, words.Case(p.Case)+": "+text)
	}
	if len(details) > mostDetails { // the first table has them all
		details = nil
	}
	return fmt.Sprintf("%d of %d cases were shown to meet every target.", answered, len(plans)), details
}

// best returns the whole farm's figure for the whole period: the simulation's, or else that of the closest theory.
func best(rows result.Rows, metric result.Metric) (result.Row, bool) {
	for _, method := range []result.Method{result.Simulation, result.Exact, result.Refined2, result.Refined, result.Fluid, result.Ideal} {
		row, found := rows.Find(method, result.Key{Metric: metric})
		if found {
			return row, true
		}
	}
	return result.Row{}, false
}

// parts returns a row's value with its unit, and its interval or the theory that it is from.
func parts(row result.Row, timeUnit string) (value, aside string) {
	switch {
	case row.Method != result.Simulation:
		value, aside = words.Number(row.Value), "("+string(row.Method)+")"
	case row.Low.Valid && row.High.Valid:
		value, aside, _ = strings.Cut(words.Brief(row.Value, row.Low.Value, row.High.Value), " ")
	default: // with no interval, nothing vouches for more digits
		value = words.Digits(row.Value, 3)
	}
	return words.WithUnit(value, words.Unit(row.Metric, timeUnit)), aside
}

func estimate(row result.Row, timeUnit string) string {
	value, aside := parts(row, timeUnit)
	if strings.HasPrefix(aside, "±") { // the unit is of both
		value, _ = parts(row, "")
		aside = words.WithUnit(aside, words.Unit(row.Metric, timeUnit))
	}
	return strings.TrimSpace(value + " " + aside)
}

func keyFigures(res *result.Result) (figures []keyFigure) {
	for _, metric := range []result.Metric{result.Response, result.ResponseP99, result.Loss, result.Utilization, result.Queue} {
		row, found := best(res.Rows, metric)
		if found {
			value, aside := parts(row, res.TimeUnit)
			figures = append(figures, keyFigure{words.Metric(metric), value, aside})
		}
	}
	return figures
}

func runAnswer(res *result.Result) string {
	mean, found := best(res.Rows, result.Response)
	if !found {
		queue, found := best(res.Rows, result.Queue)
		if !found {
			return "The figures are in the tables below."
		}
		return "The mean number of jobs at a server is " + estimate(queue, "") + "."
	}
	value, _ := parts(mean, res.TimeUnit)
	if res.TimeUnit == "" {
		value += " units of time"
	}
	loss, _ := best(res.Rows, result.Loss)
	text := "A job takes " + value + " on average"
	if loss.Value > 0 {
		text = percent(loss.Value) + " of jobs are lost. The others take " + value + " on average"
	}
	p99, found := best(res.Rows, result.ResponseP99)
	if found {
		value, _ = parts(p99, res.TimeUnit)
		text += ", and 1 in 100 takes longer than " + value
	}
	return text + "."
}

func percent(share float64) string {
	if share > 0.99 && share < 1 { // or it would be rounded to all
		return words.Digits(100*share, 6) + "%"
	}
	return words.Digits(100*share, 2) + "%"
}

// peaks names the worst windows, which the figures of the whole period hide.
func peaks(res *result.Result) (lines []string) {
	for _, metric := range []result.Metric{result.ResponseP99, result.Loss} {
		windows := res.Rows.Where(func(r result.Row) bool {
			return r.Metric == metric && r.Group == result.All && r.Time.Valid && r.Method == result.Simulation && r.Value > 0
		})
		if len(windows) < 2 {
			continue
		}
		worst := slices.MaxFunc(windows, byValue)
		lines = append(lines, fmt.Sprintf("The %s peaks at %s, in the window to %s.", words.Metric(metric),
			estimate(worst, res.TimeUnit), words.WithUnit(words.Digits(worst.Time.Value, 6), res.TimeUnit)))
	}
	return lines
}
