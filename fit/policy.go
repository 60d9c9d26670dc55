package fit

import (
	"math"
	"slices"

	"github.com/lbsim/lbsim/internal/heap"
	"github.com/lbsim/lbsim/internal/lists"
	"github.com/lbsim/lbsim/policy"
)

// inTurn returns some servers in the order in which they first got a request from one on.
func (r *requests) inTurn(servers []int32, from int) []int32 {
	first := map[int32]int{}
	for i := min(len(r.Servers), from+absence*len(r.byServer)) - 1; i >= from; i-- {
		first[r.Servers[i]] = i - len(r.Servers) // one that gets none comes last
	}
	return slices.SortedStableFunc(slices.Values(servers), func(a, b int32) int { return first[a] - first[b] })
}

// findPolicy goes by the requests of an era. It returns nil if no policy explains where they went.
func (r *requests) findPolicy(e era, servers []int32) (found policy.Policy, dispatchers int) {
	e.to = min(e.to, e.from+4*mostScored)
	switch {
	case 100*r.Held > len(r.Arrivals):
		return policy.Central{Limit: r.peak}, 0
	case len(servers) == 1:
		return policy.Random{}, 0
	case e.to-e.from < 10*len(servers):
		return nil, 0
	}
	visits := map[int32][]float64{}
	for i := e.from; i < e.to; i++ {
		visits[r.Servers[i]] = append(visits[r.Servers[i]], float64(i-e.from)/float64(len(servers)))
	}
	even := evenShares(visits, servers)
	if turns := dispatchersInTurn(visits, servers); turns == 1 && even {
		return policy.RoundRobin{}, 0
	} else if turns > 1 && even {
		return policy.RoundRobin{}, turns
	}
	found = r.byLengths(e, servers)
	if found == (policy.Random{}) && !even {
		return nil, 0
	}
	return found, 0
}

// evenShares reports whether the servers' shares of the requests are within chance, and 5%, of each other.
func evenShares(visits map[int32][]float64, servers []int32) bool {
	var each sum
	for _, server := range servers {
		each.add(float64(len(visits[server])))
	}
	chiSquared := each.squares/each.mean() - each.total
	return chiSquared < each.n+6*math.Sqrt(2*each.n)+0.05*0.05*each.total
}

// dispatchersInTurn returns how many dispatchers take turns over the servers, or 0 if none does. Each adds 1/6
// to the variance of the rounds between two visits, however far apart. Under any other policy it grows with the distance.
func dispatchersInTurn(visits map[int32][]float64, servers []int32) int {
	variance := func(apart int) float64 {
		var off sum
		for _, server := range servers {
			own := visits[server]
			for i := apart; i < len(own); i++ {
				off.add(own[i] - own[i-apart] - float64(apart))
			}
		}
		return off.squares / off.n
	}
	apart := min(128, len(visits[servers[0]])/2)
	near, far := variance(apart/4), variance(apart)
	if !(far < 1.5*near+0.02 && far < float64(apart)/8) {
		return 0
	}
	return 1 + int(6*far+0.3)
}

// rule is a policy that goes by lengths. Its tail is the chance that it picks one of
// the servers that are at least so long, given how many of all those are.
type rule struct {
	policy policy.Policy
	tail   func(long, all float64) float64
}

// rules are in order of preference, where the log cannot tell them apart.
var rules = []rule{
	{policy.Random{}, func(long, all float64) float64 { return long / all }},
	{policy.SQ{D: 2}, func(long, all float64) float64 { return long * long / (all * all) }},
	{policy.JSQ{}, func(long, all float64) float64 { return math.Floor(long / all) }},
	{policy.SQ{D: 2, Distinct: true}, func(long, all float64) float64 { return long * max(0, long-1) / (all * (all - 1)) }},
}

// byLengths returns the likeliest of the rules, if the ranks of the picks are what it would give.
func (r *requests) byLengths(e era, servers []int32) policy.Policy {
	const (
		blur     = 0.03 // the share of picks that rounded stamps misjudge
		mostSkew = 0.05 // of the mean rank from 1/2
	)
	all := float64(len(servers))
	scores, ranks := make([]float64, len(rules)), make([]sum, len(rules))
	r.eachPick(e, servers, func(asLong, longer float64) {
		for i, rule := range rules {
			from, to := rule.tail(asLong, all), rule.tail(longer, all)
			scores[i] += math.Log((1-blur)*(from-to)/(asLong-longer) + blur/all)
			ranks[i].add((from + to) / 2)
		}
	})
	best := 0
	for i, score := range scores {
		if score > scores[best]+margin/2 {
			best = i
		}
	}
	if math.Abs(ranks[best].mean()-0.5) > mostSkew+1/math.Sqrt(ranks[best].n) {
		return nil
	}
	return rules[best].policy
}

// eachPick tells, for each request of an era, how many servers were at least as long as the one that it got, and how many longer.
func (r *requests) eachPick(e era, servers []int32, tell func(asLong, longer float64)) {
	lengths := map[int32]int{}
	for _, server := range servers {
		lengths[server] = 0
	}
	atLeast := []float64{float64(len(servers))}
	var ends heap.Heap
	first := max(0, e.from-mostScored)
	places := make(heap.Places, e.to-first)
	for i := first; i < e.to; i++ {
		for len(ends) > 0 && ends[0].Key <= r.Arrivals[i]+r.Tick/2 {
			server := r.Servers[first+int(ends.Remove(0, places).Item)]
			atLeast[lengths[server]]--
			lengths[server]--
		}
		length, there := lengths[r.Servers[i]]
		if !there {
			continue
		}
		if atLeast = lists.Extend(atLeast, length+2); i >= e.from {
			tell(atLeast[length], atLeast[length+1])
		}
		atLeast[length+1]++
		lengths[r.Servers[i]]++
		ends.Push(heap.Entry{Key: r.Arrivals[i] + r.Stays[i], Item: int32(i - first)}, places)
	}
}
