package engine

import "math"

// survey brings every server up to now. It returns, by cluster and for the first
// levels, the servers at that level and the time that they have left there.
func (e *directLoop) survey() (count [][recent]int, left [][recent]float64) {
	count, left = make([][recent]int, len(e.stays)), make([][recent]float64, len(e.stays))
	now := math.Float64bits(e.now)
	for c := range count {
		listed := e.levels[c].Count(1) > 0
		for server := e.m.First[c]; server < e.m.First[c+1]; server++ {
			for n, end := range &e.ends[server] {
				count[c][n] += int(less(now, end))
				left[c][n] += after(end, now) - e.now
			}
			if listed && e.extra[server] > 0 {
				e.expire(server, e.now)
			}
		}
	}
	return count, left
}

func (e *directLoop) open() {
	_, left := e.survey()
	e.core.open()
	for c := range e.stays {
		e.stays[c][recent] = 0
		for n := recent - 1; n >= 0; n-- {
			e.stays[c][n] = e.stays[c][n+1] + left[c][n]
		}
	}
}

func (e *directLoop) census() ([][]int, [][]float64) {
	low, left := e.survey()
	count, area := e.core.census()
	for c, stays := range e.stays {
		lowArea := make([]float64, recent)
		for n := range lowArea {
			lowArea[n] = max(0, stays[n]-stays[n+1]-left[c][n])
		}
		count[c], area[c] = append(low[c][:], count[c]...), append(lowArea, area[c]...)
	}
	return count, area
}

// work follows census.
func (e *directLoop) work() [][]float64 {
	work := make([][]float64, len(e.stays))
	for server := range e.ends {
		if n := int(e.ends[server].present(math.Float64bits(e.now))); n > 0 {
			addWork(work, e.cluster(server), n+int(e.extra[server]), math.Float64frombits(e.ends[server][0])-e.now)
		}
	}
	return work
}

// finish follows census. Every job was tallied when it arrived, and its departure
// was counted as an event, which it is not if it is still to come.
func (e *directLoop) finish() {
	last := uint64(0)
	for server := range e.ends {
		last = max(last, e.ends[server][0])
		e.events -= int64(e.ends[server].present(math.Float64bits(e.now))) + int64(e.extra[server])
	}
	e.lastEnd = math.Float64frombits(last)
}

func (e *directLoop) backlog() int64 { return int64(e.older.Peak()) * BytesPerWaitingJob }
