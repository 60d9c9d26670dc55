package engine

import (
	"slices"

	"github.com/lbsim/lbsim/dist"
	"github.com/lbsim/lbsim/internal/model"
)

// keys gives each arrival its key.
type keys struct {
	rand     *dist.Stream
	upTo     []float64
	recorded []int32 // not yet read
}

func newKeys(m *model.Model, rand *dist.Stream) *keys {
	k := &keys{rand: rand, upTo: m.KeysUpTo()}
	if m.Arrivals.Trace != nil {
		k.recorded = m.Arrivals.Trace.Keys
	}
	return k
}

func (k *keys) next() int32 {
	if k.recorded == nil {
		key, _ := slices.BinarySearch(k.upTo, k.rand.Float64())
		return int32(key)
	}
	key := k.recorded[0]
	k.recorded = k.recorded[1:]
	return key
}
