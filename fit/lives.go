package fit

import (
	"cmp"
	"slices"
)

// absence is the silence, in a server's usual gaps, from which it is taken to have been away.
const absence = 20

// life is a stretch of the log, by the numbers of its requests, in which a server was there.
type life struct {
	server   int32
	from, to int
}

// lives are the comings and goings of the servers.
type lives struct {
	all []life
	// eras has the stretches in which none came or went, in order.
	eras []era
}

type era struct{ from, to, servers int }

func (r *requests) lives() (l lives) {
	n := len(r.Arrivals)
	for server, own := range r.byServer {
		if len(own) > 0 {
			l.all = append(l.all, r.livesOf(int32(server), slices.Sorted(slices.Values(own)))...)
		}
	}
	type change struct{ at, by int }
	changes := []change{{n, 0}}
	for _, one := range l.all {
		changes = append(changes, change{one.from, +1}, change{one.to, -1})
	}
	slices.SortFunc(changes, func(a, b change) int { return a.at - b.at })
	at, servers := 0, 0
	for _, c := range changes {
		if c.at > at && servers > 0 {
			l.eras = append(l.eras, era{at, c.at, servers})
		}
		at, servers = c.at, servers+c.by
	}
	return l
}

// livesOf cuts a server's requests at its long silences. One that was only working off its queue was not away.
func (r *requests) livesOf(server int32, own []int32) (all []life) {
	n, gap := len(r.Arrivals), len(r.byServer)
	if len(own) >= fewestQuick {
		gaps := make([]float64, len(own)-1)
		for i := range gaps {
			gaps[i] = float64(own[i+1] - own[i])
		}
		slices.Sort(gaps)
		gap = max(int(gaps[len(gaps)*2/3]), min(gap, 10))
	}
	now := life{server: server}
	if int(own[0]) > absence*gap {
		now.from = int(own[0]) - gap/2
	}
	last, busyUntil := int(own[0]), 0.0
	for _, i := range append(own, int32(n)) {
		if int(i)-last > absence*gap && r.Arrivals[int(i)-absence*gap] > busyUntil {
			now.to = last + 1 + gap/2
			all, now.from = append(all, now), int(i)-gap/2
			if int(i) == n {
				return all
			}
		}
		if last = int(i); last < n {
			busyUntil = max(busyUntil, r.Arrivals[i]+r.Stays[i])
		}
	}
	now.to = n
	return append(all, now)
}

// quantile returns the number of servers that some share of the requests met at most.
func (l lives) quantile(share float64) int {
	eras := slices.SortedFunc(slices.Values(l.eras), func(a, b era) int { return a.servers - b.servers })
	left := 0.0
	for _, e := range eras {
		left += share * float64(e.to-e.from)
	}
	for _, e := range eras {
		if left -= float64(e.to - e.from); left <= 0 {
			return e.servers
		}
	}
	return eras[len(eras)-1].servers
}

// longest returns the longest era that had the usual number of servers.
func (l lives) longest() era {
	usual := l.quantile(0.5)
	eras := slices.DeleteFunc(slices.Clone(l.eras), func(e era) bool { return e.servers != usual })
	return slices.MaxFunc(eras, func(a, b era) int { return cmp.Compare(a.to-a.from, b.to-b.from) })
}

// during returns the servers of an era.
func (l lives) during(e era) (servers []int32) {
	for _, one := range l.all {
		if one.from <= e.from && e.to <= one.to {
			servers = append(servers, one.server)
		}
	}
	return servers
}
