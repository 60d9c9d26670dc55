package result

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"
)

// Percentile returns the metric of a percentile, from 10 to below 100, of [Response] or
// [Wait]. It is named by its digits: 95 gives response_p95, and 99.99 response_p9999.
func (m Metric) Percentile(percent float64) Metric {
	digits := strings.Replace(strconv.FormatFloat(percent, 'f', -1, 64), ".", "", 1)
	return m + "_p" + Metric(digits)
}

// Quantile returns the share of jobs below a percentile metric, such as 0.99,
// and false for any other metric.
func (m Metric) Quantile() (float64, bool) {
	base, digits, found := strings.Cut(string(m), "_p")
	if !found || base != string(Response) && base != string(Wait) || len(digits) < 2 || strings.Trim(digits, "0123456789") != "" {
		return 0, false
	}
	if digits[0] == '0' || len(digits) > 2 && strings.HasSuffix(digits, "0") { // p100 is not 10.0
		return 0, false
	}
	share, err := strconv.ParseFloat("0."+digits, 64)
	return share, err == nil
}

// Base returns the time that a percentile is of, [Response] or [Wait], and any other metric as it is.
func (m Metric) Base() Metric {
	if _, percentile := m.Quantile(); !percentile {
		return m
	}
	base, _, _ := strings.Cut(string(m), "_p")
	return Metric(base)
}

// metricOrder returns a comparison by which percentiles follow their mean.
func metricOrder() func(a, b Metric) int {
	metrics, places := Metrics(), map[Metric]float64{}
	place := func(m Metric) float64 {
		if _, known := places[m]; !known {
			share, _ := m.Quantile()
			places[m] = float64(slices.Index(metrics, m.Base())) + share
		}
		return places[m]
	}
	return func(a, b Metric) int { return cmp.Compare(place(a), place(b)) }
}

// TailCurve is the tail of a law of times. Entry i is the time that a share of 10^(-i/6)
// of the jobs exceed: entry 0 is the shortest time, and entry 12 the 99th percentile.
type TailCurve []float64

// Share returns the share of jobs that are slower than entry i.
func (TailCurve) Share(i int) float64 { return math.Pow(10, -float64(i)/6) }
