package queue

// Levels counts the servers that hold at least n jobs, for every n from 1, and
// integrates each count over time. The zero value has no jobs and starts at time 0.
//
// A job that comes or goes changes one level, and only that level is touched:
// the integral is the sum of the times of the falls less those of the rises.
type Levels struct {
	levels []level // levels[n-1] is level n
	origin float64
}

type level struct {
	count int
	area  float64
}

// Rise records that a server grew to n jobs. Level n-1 must have risen before.
func (l *Levels) Rise(n int, now float64) {
	if n > len(l.levels) {
		l.levels = append(l.levels, level{})
	}
	at := &l.levels[n-1]
	at.count++
	at.area -= now - l.origin
}

// Fall records that a server that held n jobs lost one.
func (l *Levels) Fall(n int, now float64) {
	at := &l.levels[n-1]
	at.count--
	at.area += now - l.origin
}

// Change adds to the count of level 1, for a Levels that keeps just one number.
func (l *Levels) Change(by int, now float64) {
	if l.levels == nil {
		l.levels = make([]level, 1)
	}
	l.levels[0].count += by
	l.levels[0].area -= float64(by) * (now - l.origin)
}

// Depth returns the longest queue that there has been.
func (l *Levels) Depth() int { return len(l.levels) }

// Count returns the number of servers with at least n jobs.
func (l *Levels) Count(n int) int {
	if n > len(l.levels) {
		return 0
	}
	return l.levels[n-1].count
}

// Area returns the integral of Count(n) from the last Restart until now.
func (l *Levels) Area(n int, now float64) float64 {
	if n > len(l.levels) {
		return 0
	}
	at := l.levels[n-1]
	return at.area + float64(at.count)*(now-l.origin)
}

// Restart keeps the counts, and begins the integrals again from now.
func (l *Levels) Restart(now float64) {
	l.origin = now
	for i := range l.levels {
		l.levels[i].area = 0
	}
}
