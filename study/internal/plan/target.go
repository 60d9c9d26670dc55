package plan

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"

	"github.com/lbsim/lbsim/internal/suggest"
	"github.com/lbsim/lbsim/internal/units"
	"github.com/lbsim/lbsim/internal/words"
	"github.com/lbsim/lbsim/result"
)

// Target is a bound on one figure.
type Target struct {
	result.Key
	Every bool // it holds in every window or at every snapshot, and the key has no time
	Bound float64
	Text  string // as it was written
}

var targetForm = regexp.MustCompile(`^\s*(?:(.+):)?\s*([a-z_0-9]+)(?:\.(\d+))?(?:\(([^()]+)\))?(?:@([^<>]+?))?\s*([<>])=?\s*(\S.*?)\s*$`)

// ParseTarget reads [GROUP:]METRIC[.LEVEL][@TIME]<=BOUND, such as "response_p99<=5" or "slow:tail.3@10<=0.01".
// The time may be *, and response_over has its threshold in brackets. Any time may have a unit, as in 500ms.
func ParseTarget(text string) (Target, error) {
	parts := targetForm.FindStringSubmatch(text)
	if parts == nil {
		return Target{}, fmt.Errorf("the target %q is not of the form METRIC<=BOUND, such as response_p99<=5", text)
	}
	group, metric, level, over, when, sign, number := parts[1], parts[2], parts[3], parts[4], parts[5], parts[6], parts[7]
	every := when == "*"
	if every {
		when = ""
	}
	threshold, badThreshold := units.Parse(cmp.Or(over, "0"))
	bound, badBound := units.Parse(number)
	time, badTime := units.Parse(cmp.Or(when, "0"))
	t := Target{Key: result.Key{Group: cmp.Or(group, result.All), Metric: result.Metric(metric)}, Every: every, Bound: bound.Value, Text: text}
	t.Level, _ = strconv.Atoi(level) // none reads as 0
	t.Time = result.Optional{Value: time.Value, Valid: when != ""}
	t.Threshold = result.Optional{Value: threshold.Value, Valid: over != ""}
	names := simulatedMetrics()
	switch {
	case !slices.Contains(names, string(t.Metric.Base())):
		return t, fmt.Errorf("the target %q has no such metric; %s", text, suggest.Hint(metric, names))
	case t.Metric == result.Share:
		return t, fmt.Errorf("the target %q cannot be planned for: clusters grow in proportion, so more servers need not lower a share", text)
	case badBound != nil || badTime != nil || badThreshold != nil || math.IsNaN(t.Bound) || math.IsInf(t.Bound, 0):
		return t, fmt.Errorf("the target %q needs numbers, of which a time may have a unit such as ms", text)
	case bound.HasUnit && words.Unit(t.Metric, "s") != "s":
		return t, fmt.Errorf("the target %q: %w, and %s is none", text, units.ErrNoTime, t.Metric)
	case (t.Metric == result.Tail) != (t.Level > 0):
		return t, fmt.Errorf("the target %q: a tail needs a level, as in tail.3<=0.01, and other metrics have none", text)
	case (t.Metric == result.ResponseOver) != t.Threshold.Valid:
		return t, fmt.Errorf("the target %q: response_over needs a threshold, as in response_over(2)<=0.01, and other metrics have none", text)
	case t.rising() != (sign == ">"):
		return t, fmt.Errorf("the target %q points the wrong way: more servers raise goodput, service_rate and log_empty, and lower the rest", text)
	}
	return t, nil
}

// simulatedMetrics returns the names of the metrics that a run gives, which end with the tail.
func simulatedMetrics() []string {
	var names []string
	for _, metric := range result.Metrics() {
		names = append(names, string(metric))
		if metric == result.Tail {
			break
		}
	}
	return names
}

// rising reports whether the bound is a floor.
func (t Target) rising() bool { return t.Metric.Rises() }

func (t Target) allows(value float64) bool {
	if t.rising() {
		return value >= t.Bound
	}
	return value <= t.Bound
}

// badness orders the values of the target's figure from the best up.
func (t Target) badness(value float64) float64 {
	if t.rising() {
		return -value
	}
	return value
}
