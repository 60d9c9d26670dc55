package rare

import "testing"

func TestFewPathsOrSkewGiveNoInterval(t *testing.T) {
	for name, c := range map[string]struct {
		sightings, last float64 // of each replication; and the loss of the last, where the others have about 1
		sound           bool
	}{
		"many even paths":         {50, 1, true},
		"a few paths":             {2, 1, false},
		"one replication far out": {50, 5, false},
	} {
		var e Estimate
		for i := range FewestRuns {
			lost := 0.9 + 0.2*float64(i%2)
			if i == FewestRuns-1 {
				lost = c.last
			}
			e.Add(Sample{Lost: lost, Arrived: 1e9, Squares: lost * lost / c.sightings})
		}
		if e.Sound() != c.sound {
			t.Errorf("%s: sound is %v", name, e.Sound())
		}
	}
}
