package policy

import (
	"math"

	"github.com/lbsim/lbsim/internal/fault"
	"github.com/lbsim/lbsim/internal/route"
)

// Hash sends the jobs of one key to one server. Each key has its own random order of
// the servers, drawn for each replication and the same at every dispatcher. It needs
// jobs that have keys.
//
// With no Balance, an order can bring a server more work than it can do. A steady state
// is refused if over 1% of the orders would, and otherwise leaves those out.
type Hash struct {
	// Balance, if set, is at least 1, and bounds the load: a job takes the first server in its
	// key's order whose length is below ⌈Balance × (all lengths + 1) / servers⌉ (Mirrokni,
	// Thorup and Zadimoghaddam, "Consistent Hashing with Bounded Loads").
	Balance float64
}

// New implements [Policy].
func (p Hash) New(farm Farm) (Picker, error) {
	if p.Balance != 0 && !(p.Balance >= 1 && p.Balance <= 1e6) {
		return nil, fault.At("balance", "must be a factor from 1 to 1e6, such as 1.25, not %v", p.Balance)
	}
	return &hashed{balance: p.Balance, seed: farm.Seed, servers: farm.Servers()}, nil
}

type hashed struct {
	route.BuiltIn
	balance float64
	seed    uint64
	servers int
	jobs    int // the sum of the lengths in the view
	key     int // of the arriving job
}

func (h *hashed) Describe() Description { return Description{Rule: RuleHash, Balance: h.balance} }

func (h *hashed) ReadJob(job Job) { h.key = job.Key }

func (h *hashed) Changed(_, from, to int) { h.jobs += to - from }

// PickFrom implements [route.Selective]. Only the keys of a server that is left out move.
func (h *hashed) PickFrom(view *route.View, set *route.Set) int {
	return h.first(view, set.Jobs, set.Size(), set)
}

func (h *hashed) Pick(view View) int { return h.first(view, h.jobs, h.servers, nil) }

// first returns the first server that will do, given the jobs of how many there are. It ends, since the bound is above their mean.
func (h *hashed) first(view View, jobs, servers int, set *route.Set) int {
	// Rounding must not lift a bound that is whole, as 1.1 × 10 is.
	bound := int(math.Ceil(h.balance * float64(jobs+1) / float64(servers) * (1 - 1e-14)))
	for place := 0; ; place++ {
		server := route.Hashed(h.seed, h.key, place, h.servers)
		if (set == nil || set.Has(server)) && (h.balance == 0 || view.Len(server) < bound) {
			return server
		}
	}
}
