package plan

import (
	"cmp"
	"encoding/json"
	"reflect"
	"slices"
	"strconv"

	"github.com/lbsim/lbsim/internal/units"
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

// numbers is a scenario's list of numbers, as they are written: a time may have a unit, and a lone one needs no list.
type numbers []json.RawMessage

func (list *numbers) UnmarshalJSON(text []byte) error {
	if text[0] != '[' {
		text = slices.Concat([]byte("["), text, []byte("]"))
	}
	return json.Unmarshal(text, (*[]json.RawMessage)(list))
}

func (list numbers) values() ([]float64, error) {
	var values []float64
	for _, text := range list {
		var n units.Number
		if err := json.Unmarshal(text, &n); err != nil {
			return nil, err
		}
		values = append(values, n.Value)
	}
	return values, nil
}

// extendedTo returns the list with those of the values that lie beyond its end.
func (list numbers) extendedTo(values []float64) numbers {
	for _, x := range values[len(list):] {
		list = append(list, strconv.AppendFloat(nil, x, 'g', -1, 64))
	}
	return list
}

// measureKeys is a [sim.Measure] as a scenario has it.
type measureKeys struct {
	Percentiles numbers         `json:"percentiles,omitempty"`
	Over        numbers         `json:"over,omitempty"`
	Slowdown    bool            `json:"slowdown,omitempty"`
	Window      json.RawMessage `json:"window,omitempty"`
	Relaxation  bool            `json:"relaxation,omitempty"`
	Positions   bool            `json:"positions,omitempty"`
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
	percentiles, badPercentile := asked.Percentiles.values()
	over, badThreshold := asked.Over.values()
	if err := cmp.Or(badPercentile, badThreshold); err != nil {
		return nil, err
	}
	m, lacked := measuring(sim.Measure{Percentiles: percentiles, Over: over, Slowdown: asked.Slowdown}, targets)
	if !lacked {
		return scenario, nil
	}
	asked.Percentiles, asked.Over, asked.Slowdown = asked.Percentiles.extendedTo(m.Percentiles), asked.Over.extendedTo(m.Over), m.Slowdown
	text, err := json.Marshal(asked)
	if err != nil {
		return nil, err
	}
	sections[place].Value = text
	return json.Marshal(sections)
}
