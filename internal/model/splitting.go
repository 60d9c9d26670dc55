package model

import (
	"fmt"

	"github.com/lbsim/lbsim/internal/limit"
	"github.com/lbsim/lbsim/policy"
)

// splittable are the features with which the counts of servers by length are a Markov
// chain whose rates package sim can list.
var splittable = Features{Clusters, Buffer, Batch, Spill, Slots, Throughput, Weights, WeightedDraws, Draws, Offers, JSQ, Measures, HasKeys}

// SplittingLacks returns what the splitting of rare losses needs and a system lacks, if anything.
func SplittingLacks(features Features, clusters []policy.Cluster, rule policy.Sampling) string {
	if rest := features.Beyond(splittable); rest != nil {
		return rest.Without()
	}
	places := 0.0
	for _, c := range clusters {
		if c.Buffer == 0 {
			return "a buffer in every cluster"
		}
		if independent(features, rule) {
			c.Servers = 1
		}
		places += float64(c.Servers) * float64(c.Buffer)
	}
	if places > limit.SplitPlaces {
		return fmt.Sprintf("at most %d places in all buffers together", limit.SplitPlaces)
	}
	return ""
}

// SplittingLacks is the function of that name, for this model.
func (m *Model) SplittingLacks() string { return SplittingLacks(m.Features, m.Clusters, m.Sampling) }

// Independent reports whether each arrival goes to one server, drawn blindly.
func (m *Model) Independent() bool { return independent(m.Features, m.Sampling) }

func independent(features Features, rule policy.Sampling) bool {
	return features.Has(Draws) && rule.Draws == 1 && !features.Has(Spill)
}
