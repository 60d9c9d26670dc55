package policy

import (
	"math"

	"github.com/lbsim/lbsim/internal/heap"
	"github.com/lbsim/lbsim/internal/route"
)

// RoundRobin sends jobs to the servers in turn. A lone dispatcher starts at the first
// server, and each of several at a random point of its cycle.
type RoundRobin struct {
	// Weighted is NGINX's smooth round robin: each server adds its weight to its credit,
	// and the highest credit wins, the first of equals, and loses the sum of the weights.
	Weighted bool
}

// New implements [Policy].
func (p RoundRobin) New(farm Farm) (Picker, error) {
	return Sampling{Draws: 1, InTurn: true, Weighted: p.Weighted}.New(farm)
}

// smoothTurns is the weighted round robin, and with weights of 1 the one that can leave servers
// out. The servers of a cluster gain credit alike, so each cluster keeps them in a heap by what they have lost, and a turn
// looks at one server of each.
type smoothTurns struct {
	route.BuiltIn
	farm     Farm
	weighted bool
	credits  []float64 // of the servers that are left out
	weights  []float64 // by cluster
	total    float64
	debts    []heap.Heap // by cluster: a server's credit is turns × weight less its key
	places   heap.Places
	turns    float64
	followed *route.Set // nil while all servers take turns
}

func (s *smoothTurns) Sampling() Sampling {
	return Sampling{Draws: 1, InTurn: true, Weighted: s.weighted, Pieces: 1}
}

// prepare takes the memory on first use, since most of many dispatchers may never get a job.
func (s *smoothTurns) prepare() {
	s.places = make(heap.Places, s.farm.Servers())
	s.credits, s.debts = make([]float64, len(s.places)), make([]heap.Heap, len(s.farm.Clusters))
	server := 0
	for i, c := range s.farm.Clusters {
		s.weights = append(s.weights, 1)
		if s.weighted {
			s.weights[i] = c.weight()
		}
		for range c.Servers {
			s.enter(i, server)
			server++
		}
	}
	if s.farm.Dispatchers > 1 {
		for range s.farm.Rand.IntN(s.cycle()) {
			s.next()
		}
	}
}

func (s *smoothTurns) enter(cluster, server int) {
	s.debts[cluster].Push(heap.Entry{Key: s.turns*s.weights[cluster] - s.credits[server], Tie: int64(server), Item: int32(server)}, s.places)
	s.total += s.weights[cluster]
}

// moved keeps the credit of a server still while it is left out.
func (s *smoothTurns) moved(server int, joined bool) {
	c := s.followed.Cluster(server)
	if joined {
		s.enter(c, server)
		return
	}
	s.credits[server] = s.turns*s.weights[c] - s.debts[c].Remove(int(s.places[server]), s.places).Key
	s.total -= s.weights[c]
}

// PickFrom implements [route.Selective].
func (s *smoothTurns) PickFrom(_ *route.View, set *route.Set) int {
	if s.places == nil {
		s.prepare()
	}
	if !set.Main {
		return s.nextAmong(set)
	}
	if s.followed == nil {
		s.followed, set.Moved = set, s.moved
		for server := range s.places {
			if !set.Has(server) {
				s.moved(server, false)
			}
		}
	}
	return s.next()
}

// nextAmong is a turn in which only some servers gain credit.
func (s *smoothTurns) nextAmong(set *route.Set) int {
	winner, highest, total := -1, math.Inf(-1), 0.0
	for number := range set.Size() {
		server := set.Nth(number)
		weight := s.weights[set.Cluster(server)]
		credit := s.gain(set.Cluster(server), server, weight)
		if credit > highest+1e-6*weight || credit > highest-1e-6*weight && server < winner {
			winner, highest = server, credit
		}
		total += weight
	}
	s.gain(set.Cluster(winner), winner, -total)
	return winner
}

// gain adds to a server's credit, and returns that.
func (s *smoothTurns) gain(cluster, server int, amount float64) float64 {
	if s.followed != nil && !s.followed.Has(server) {
		s.credits[server] += amount
		return s.credits[server]
	}
	debt := s.debts[cluster][s.places[server]]
	debt.Key -= amount
	s.debts[cluster].Set(int(s.places[server]), debt, s.places)
	return s.turns*s.weights[cluster] - debt.Key
}

// cycle returns the turns after which all credits are zero again. Weights with no
// common measure have no cycle, and any long stretch stands in for it.
func (s *smoothTurns) cycle() int {
	unit := s.weights[0]
	for _, w := range s.weights {
		for w > 1e-9*s.weights[0] {
			unit, w = w, math.Abs(math.Remainder(unit, w))
		}
	}
	return int(min(math.Round(s.total/unit), float64(64*len(s.places)+4096)))
}

func (s *smoothTurns) Pick(View) int {
	if s.places == nil {
		s.prepare()
	}
	return s.next()
}

func (s *smoothTurns) next() int {
	s.turns++
	winner, highest := 0, math.Inf(-1)
	for c, debts := range s.debts {
		if len(debts) == 0 {
			continue
		}
		// Weights such as 0.1 are rounded, which must not break a tie.
		if credit := s.turns*s.weights[c] - debts[0].Key; credit > highest+1e-6*s.weights[c] {
			winner, highest = c, credit
		}
	}
	first := s.debts[winner][0]
	first.Key += s.total
	s.debts[winner].Set(0, first, s.places)
	return int(first.Item)
}
