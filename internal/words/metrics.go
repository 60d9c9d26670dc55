package words

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/lbsim/lbsim/result"
)

// metrics has the name of each metric that is not plain from its key. It is the one place for a new label.
var metrics = map[result.Metric]string{
	result.Tail:          "share of servers with at least n jobs",
	result.Queue:         "jobs per server",
	result.Held:          "jobs held at the balancer",
	result.Share:         "share of jobs",
	result.Full:          "servers with a full buffer",
	result.Response:      "mean response",
	result.Wait:          "mean wait",
	result.ResponseOver:  "share of slow jobs",
	result.Attempts:      "attempts per job",
	result.TimeShare:     "share of the response",
	result.Messages:      "messages per job",
	result.Servers:       "number of servers",
	result.Hits:          "cache hits",
	result.Slowdown:      "mean slowdown",
	result.Relaxation:    "relaxation time",
	result.LogEmpty:      "log of the chance of no job",
	result.Idle:          "idle share",
	result.ResponseAt:    "mean response",
	result.ServiceRateAt: "service rate",
	result.CoverageQueue: "runs in the band of jobs per server",
	result.CoverageTail:  "runs in the band of a queue level",
	result.RunError:      "error of one run",
}

// times are the metrics that have the unit of time, as their percentiles do.
var times = []result.Metric{result.Response, result.Wait, result.ResponseAt, result.VirtualWait, result.Relaxation}

// Metric returns a metric in words, such as "mean response" or "p99.9 response".
func Metric(metric result.Metric) string {
	if text, known := metrics[metric]; known {
		return text
	}
	base, digits, found := strings.Cut(string(metric), "_p")
	switch {
	case found && len(digits) > 2:
		return "p" + digits[:2] + "." + digits[2:] + " " + base
	case found:
		return "p" + digits + " " + base
	}
	return strings.ReplaceAll(string(metric), "_", " ")
}

// Figure returns a key's metric with its level, position or threshold, such as
// "servers with at least 3 jobs". The unit of time may be empty.
func Figure(k result.Key, unit string) string {
	switch {
	case k.Metric == result.ResponseOver:
		return "jobs slower than " + WithUnit(strconv.FormatFloat(k.Threshold.Value, 'g', -1, 64), unit)
	case k.Metric == result.CoverageTail && k.Level > 0:
		return "runs in the band of at least " + Counted(k.Level, "job")
	case k.Level > 0:
		return "servers with at least " + Counted(k.Level, "job")
	case k.Metric == result.Idle && k.Position > 0:
		return fmt.Sprintf("idle share of server %d", k.Position)
	case k.Metric == result.TimeShare && k.Position > 0:
		return fmt.Sprintf("share of the response in the wait of step %d", k.Position)
	case k.Position > 0:
		return fmt.Sprintf("%s at server %d", Metric(k.Metric), k.Position)
	}
	return Metric(k.Metric)
}

// Phrase is [Figure] with the key's group and time, for a sentence.
func Phrase(k result.Key, unit string) string {
	text := Figure(k, unit)
	if k.Group != result.All && k.Group != "" {
		text += " of " + k.Group
	}
	switch {
	case !k.Time.Valid:
		return text
	case k.Metric.OfJobs():
		return text + " in the window to " + Time(k.Time.Value, unit)
	}
	return text + " at time " + Time(k.Time.Value, unit)
}

// Time returns an instant or a length of time.
func Time(x float64, unit string) string { return WithUnit(Digits(x, 6), unit) }

// Unit returns the unit of a metric's values: timeUnit for a time, its inverse for a rate, and else "".
func Unit(metric result.Metric, timeUnit string) string {
	if slices.Contains(times, metric.Base()) {
		return timeUnit
	}
	if timeUnit != "" && (metric == result.Goodput || metric == result.Capacity) {
		return "per " + timeUnit
	}
	return ""
}

// WithUnit returns a number with its unit, as in "0.25 s". Either may be empty.
func WithUnit(number, unit string) string {
	if number == "" || unit == "" {
		return number
	}
	return number + " " + unit
}

// Heading returns the title of a column or an axis, as in "mean response (s)". The unit may be empty.
func Heading(title, unit string) string {
	if unit == "" {
		return title
	}
	return title + " (" + unit + ")"
}
