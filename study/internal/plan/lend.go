package plan

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/lbsim/lbsim/internal/suggest"
	"github.com/lbsim/lbsim/internal/units"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/sim"
	"github.com/lbsim/lbsim/validate"
)

// This file has what package tune takes from a plan, so that both read and judge targets alike.

// ParseFigure reads a figure to minimize, which is written as the left side of a target.
func ParseFigure(text string) (Target, error) {
	t, err := ParseTarget(text + "<=0")
	t.Text = text
	switch {
	case t.Metric == "" || strings.ContainsAny(text[strings.LastIndex(text, ":")+1:], "<>="):
		return t, fmt.Errorf("%q is not a figure to minimize, which is written [GROUP:]METRIC[.LEVEL][@TIME], such as response_p99", text)
	case !slices.Contains(simulatedMetrics(), string(t.Metric.Base())):
		return t, fmt.Errorf("there is no metric %q to minimize; %s", t.Metric, suggest.Hint(string(t.Metric), simulatedMetrics()))
	case t.rising() || t.Metric == result.Share:
		return t, fmt.Errorf("%s cannot be minimized, since less of it is no better", t.Metric)
	case t.Every:
		return t, fmt.Errorf("%q is many figures, and only one can be minimized: name its time", text)
	case err != nil:
		return t, fmt.Errorf("%q cannot be minimized: a tail needs a level, as in tail.3, response_over a threshold, "+
			"as in response_over(2), and other metrics have neither", text)
	}
	return t, nil
}

// CheckFigure refuses a figure to minimize, or targets, that cannot be judged on a resolved
// system, or that it could improve by losing jobs.
func CheckFigure(sys sim.System, figure Target, targets []Target) error {
	problem := figure.problemOn(sys)
	if problem != "" {
		return fmt.Errorf("%s cannot be minimized: %s", figure.Text, problem)
	}
	s := search{sys: sys, targets: append(slices.Clone(targets), figure)}
	return s.check()
}

// Judge holds the simulation of a resolved system against targets.
func Judge(sys sim.System, targets []Target, res *result.Result) result.Trial {
	s := search{sys: sys, targets: targets}
	return s.judge(sys.Servers(), res, nil).Trial
}

// Splits reports whether splitting could estimate a figure of a resolved system.
func Splits(sys sim.System, figure Target) bool {
	return figure.Key == farmLoss && whyNoSplitting(sys) == ""
}

// Excess returns by what share of its bound a value misses the target, or 0 if it meets it.
func (t Target) Excess(value float64) float64 {
	if t.allows(value) {
		return 0
	}
	return math.Abs(value-t.Bound) / max(math.Abs(t.Bound), rarestExact)
}

var expectationForm = regexp.MustCompile(`^([^=<>]+)=(.+?)(?:(?:\+-|\+/-|±)(.+))?$`)

// ParseExpectation reads FIGURE=VALUE+-MARGIN, where the figure is named as in a target. The margin may be left out.
func ParseExpectation(text string) (validate.Expectation, error) {
	parts := expectationForm.FindStringSubmatch(text)
	if parts == nil {
		return validate.Expectation{}, fmt.Errorf("%q is not of the form FIGURE=VALUE+-MARGIN, such as response=3.541+-0.01", text)
	}
	t, err := ParseTarget(parts[1] + "<=" + parts[2])
	if t.rising() {
		t, err = ParseTarget(parts[1] + ">=" + parts[2])
	}
	margin, badMargin := units.Parse(strings.TrimSpace(cmp.Or(parts[3], "0")))
	if err == nil && (badMargin != nil || t.Every) {
		err = errors.New("it needs one figure, and a number for its margin")
	}
	if err != nil {
		return validate.Expectation{}, fmt.Errorf("the expectation %q is read as a target is: %w", text, err)
	}
	return validate.Expectation{Key: t.Key, Value: t.Bound, Margin: margin.Value}, nil
}
