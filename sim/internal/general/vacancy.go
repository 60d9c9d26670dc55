package general

// vacancy measures how long a pool has no job at all (entry 0), and how long it
// has none of each class.
type vacancy []presence

type presence struct {
	jobs        int
	since, time float64
}

func newVacancy(classes int) vacancy { return make(vacancy, 1+classes) }

// change records that a job came (+1) or went (-1). Class -1 is in no class.
func (v vacancy) change(class, by int, now float64) {
	v[0].change(by, now)
	if class >= 0 {
		v[1+class].change(by, now)
	}
}

func (p *presence) change(by int, now float64) {
	if p.jobs == 0 {
		p.time += now - p.since
	}
	p.jobs += by
	p.since = now
}

func (v vacancy) restart(now float64) {
	for i := range v {
		v[i].since, v[i].time = now, 0
	}
}

func (v vacancy) times(now float64) []float64 {
	times := make([]float64, len(v))
	for i, entry := range v {
		times[i] = entry.time
		if entry.jobs == 0 {
			times[i] += now - entry.since
		}
	}
	return times
}
