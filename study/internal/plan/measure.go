package plan

import (
	"encoding/json"
	"reflect"
	"slices"
	"strconv"

	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/sim"
)

// measuring returns the measure with the figures that the targets need, and whether it lacked any.
func measuring(asked sim.Measure, targets []Target) (m sim.Measure, lacked bool) {
	with := func(list []float64, x float64) []float64 {
		if slices.Contains(list, x) {
			return list
		}
		return append(slices.Clone(list), x)
	}
	m = asked
	for _, t := range targets {
		share, percentile := t.Metric.Quantile()
		switch {
		case percentile && !slices.Contains(result.Metrics(), t.Metric):
			percent, _ := strconv.ParseFloat(strconv.FormatFloat(100*share, 'g', 12, 64), 64) // just the digits of its name
			m.Percentiles = with(m.Percentiles, percent)
		case t.Metric == result.ResponseOver:
			m.Over = with(m.Over, t.Threshold.Value)
		case t.Metric == result.Slowdown:
			m.Slowdown = true
		}
	}
	return m, !reflect.DeepEqual(m, asked)
}

// measureKeys is a [sim.Measure] as a scenario has it.
type measureKeys struct {
	Percentiles []float64 `json:"percentiles,omitempty"`
	Over        []float64 `json:"over,omitempty"`
	Slowdown    bool      `json:"slowdown,omitempty"`
	Window      float64   `json:"window,omitempty"`
	Relaxation  bool      `json:"relaxation,omitempty"`
	Positions   bool      `json:"positions,omitempty"`
}

// ScenarioFor returns a scenario whose measure has the figures that the targets need.
func ScenarioFor(scenario json.RawMessage, targets []Target) (json.RawMessage, error) {
	var sections result.Case // which keeps the order of an object's keys
	if err := json.Unmarshal(scenario, &sections); err != nil {
		return nil, err
	}
	place := slices.IndexFunc(sections, func(s result.Setting) bool { return s.Key == "measure" })
	if place < 0 {
		place, sections = len(sections), append(sections, result.Setting{Key: "measure", Value: []byte("{}")})
	}
	var asked measureKeys
	if err := json.Unmarshal(sections[place].Value, &asked); err != nil {
		return nil, err
	}
	m, lacked := measuring(sim.Measure(asked), targets)
	if !lacked {
		return scenario, nil
	}
	text, err := json.Marshal(measureKeys(m))
	if err != nil {
		return nil, err
	}
	sections[place].Value = text
	return json.Marshal(sections)
}
