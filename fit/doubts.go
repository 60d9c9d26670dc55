package fit

import (
	"fmt"

	"github.com/lbsim/lbsim/internal/crowd"
)

const (
	// mostRise is how much larger sizes may be in a crowd. Right models of real farms came within 7%.
	mostRise = 1.15
	// MostOvertaken is the share of the requests that a model may have no slot for.
	MostOvertaken = 0.05
)

// doubts tests the best reading. Any model gives back the latencies that its sizes were
// recovered from, so a replay proves little. But only under the right one does a request's
// size not depend on the crowd that it met.
func (r *requests) doubts(best Reading, overtaken float64) (doubts []string) {
	n := len(r.Arrivals)
	if n < FewestRequests {
		return []string{fmt.Sprintf("%d requests are too few to tell how the servers work: record at least some thousands, at a busy time", n)}
	}
	if overtaken > MostOvertaken {
		doubts = append(doubts, fmt.Sprintf("%.0f%% of the requests ended before servers of %v could have started them: "+
			"see whether the servers differ, and fit each kind by itself with where", 100*overtaken, best.Model))
	}
	inFlight := float64(n) * r.meanStay / (r.Arrivals[n-1] - r.Arrivals[0] + r.meanStay)
	stretches := max(1, n/max(2000, int(200*inFlight)))
	rise := func(servers []int32) crowd.Rise {
		return crowd.Compare(crowd.Met(r.Arrivals, r.Stays, servers), best.Sizes, r.Classes, stretches)
	}
	switch farm := rise(nil); {
	case farm.Above(mostRise):
		doubts = append(doubts, fmt.Sprintf("with the servers' own queueing taken out, requests still took %.2f times as long when the farm was crowded, "+
			"so they wait for something that the servers share, such as a database: log the time spent there, or record the farm at another size", farm.Ratio()))
	case farm.Below(1 / mostRise):
		doubts = append(doubts, fmt.Sprintf("requests took only %.2f times as long when the farm was crowded, as with batching, a cache or bursts of light requests: "+
			"name the column that tells them apart as the trace's class", farm.Ratio()))
	default:
		if own := rise(r.Servers); own.Above(mostRise+0.1) || own.Below(1/(mostRise+0.1)) {
			doubts = append(doubts, fmt.Sprintf("under the best model, %v, requests took %.2f times as long at a crowded server, so neither threads nor shared cores explain them: "+
				"see whether the servers differ, batch or reorder their requests", best.Model, own.Ratio()))
		}
	}
	return doubts
}
