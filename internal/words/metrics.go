package words

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
)

var metrics = map[string]string{
	"tail":            "share of servers with at least n jobs",
	"queue":           "jobs per server",
	"held":            "jobs held at the balancer",
	"share":           "share of jobs",
	"full":            "servers with a full buffer",
	"response":        "mean response",
	"wait":            "mean wait",
	"response_over":   "share of slow jobs",
	"attempts":        "attempts per job",
	"slowdown":        "mean slowdown",
	"relaxation":      "relaxation time",
	"log_empty":       "log of the chance of no job",
	"idle":            "idle share",
	"response_at":     "mean response",
	"service_rate_at": "service rate",
	"coverage_queue":  "runs in the band of jobs per server",
	"coverage_tail":   "runs in the band of a queue level",
	"run_error":       "error of one run",
}

// Metric returns a result.Metric in words, such as "mean response" or "p99.9 response".
func Metric[M ~string](metric M) string {
	text, known := metrics[string(metric)]
	if known {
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

// Figure returns a metric with the level, position or threshold of its result.Key, such as
// "servers with at least 3 jobs". Those that do not apply are 0. The unit may be empty.
func Figure[M ~string](metric M, level, position int, threshold float64, unit string) string {
	jobs := fmt.Sprintf("at least %d jobs", level)
	if level == 1 {
		jobs = "at least 1 job"
	}
	switch {
	case metric == "response_over":
		return "jobs slower than " + WithUnit(strconv.FormatFloat(threshold, 'g', -1, 64), unit)
	case metric == "coverage_tail" && level > 0:
		return "runs in the band of " + jobs
	case level > 0:
		return "servers with " + jobs
	case metric == "idle" && position > 0:
		return fmt.Sprintf("idle share of server %d", position)
	case position > 0:
		return fmt.Sprintf("%s at server %d", Metric(metric), position)
	}
	return Metric(metric)
}

// Unit returns the unit of a metric's values, given result.Result.TimeUnit: that unit for a time, and else "".
func Unit[M ~string](metric M, timeUnit string) string {
	base, _, _ := strings.Cut(string(metric), "_p")
	if slices.Contains([]string{"response", "wait", "response_at", "virtual_wait", "relaxation"}, base) {
		return timeUnit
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
