package fast

import (
	"math"
	"slices"

	"github.com/lbsim/lbsim/internal/lists"
)

// surveyed is a cluster at one instant.
type surveyed struct {
	count [recent]int     // by level: the servers there
	left  [recent]float64 // and the time that they have left there
	work  []float64       // by length: the sum of the servers' times to clear
}

// survey brings every server up to now. A period may have thousands of snapshots, so
// it is one pass, with no branch for a short queue.
func (e *directLoop) survey() []surveyed {
	clusters := make([]surveyed, len(e.stays))
	now, at, latest := e.Now, math.Float64bits(e.Now), e.instantOf(e.Now)
	for c := range clusters {
		var servers [recent + 1]int // by length
		var work [recent + 1]float64
		var second, third, fourth float64
		s := &clusters[c]
		for server := e.Model.First[c]; server < e.Model.First[c+1]; server++ {
			own := &e.ends[server]
			length, clearing := own.present(latest), after(own[0], at)-now
			servers[length]++
			second += after(own[1], at) - now
			third += after(own[2], at) - now
			fourth += after(own[3], at) - now
			if e.extra[server] == 0 || e.expire(server, now) == 0 {
				work[length] += clearing
				continue
			}
			long := recent + int(e.extra[server])
			s.work = lists.Extend(s.work, long+1)
			s.work[long] += clearing
		}
		s.work = lists.AddInto(s.work, work[:])
		s.left = [recent]float64{lists.Sum(s.work), second, third, fourth}
		for n := range s.count {
			s.count[n] = lists.Sum(servers[n+1:])
		}
	}
	return clusters
}

func (e *directLoop) Open() {
	clusters := e.survey()
	e.Core.Open()
	for c := range e.stays {
		e.stays[c][recent] = 0
		for n := recent - 1; n >= 0; n-- {
			e.stays[c][n] = e.stays[c][n+1] + clusters[c].left[n]
		}
	}
}

func (e *directLoop) Census() ([][]int, [][]float64) {
	e.surveyed = e.survey()
	count, area := e.Core.Census()
	for c, stays := range e.stays {
		s, lowArea := &e.surveyed[c], make([]float64, recent)
		for n := range lowArea {
			lowArea[n] = max(0, stays[n]-stays[n+1]-s.left[n])
		}
		count[c], area[c] = slices.Concat(s.count[:], count[c]), append(lowArea, area[c]...)
	}
	return count, area
}

// Work follows census.
func (e *directLoop) Work() (work [][]float64) {
	for _, s := range e.surveyed {
		work = append(work, s.work)
	}
	return work
}

// Finish follows census. Every job was tallied when it arrived, and its departure
// was counted as an event, which it is not if it is still to come.
func (e *directLoop) Finish() {
	last := uint64(0)
	for server := range e.ends {
		last = max(last, e.ends[server][0])
		e.Events -= int64(e.ends[server].present(e.instantOf(e.Now))) + int64(e.extra[server])
	}
	e.LastEnd = math.Float64frombits(last)
}
