package engine

import "github.com/lbsim/lbsim/queue"

// overflow has the ends of the jobs that a server of the direct engine has no room to keep
// at hand. They are its core's levels, and leave when somebody next looks.
type overflow struct {
	core  *core
	older *queue.FIFO[float64]
	extra []int32 // by server: the length of its list
}

func newOverflow(c *core) overflow {
	return overflow{core: c, older: queue.NewFIFO[float64](c.m.Servers), extra: make([]int32, c.m.Servers)}
}

// spill adds an end, which must be later than those in the server's list.
func (o *overflow) spill(server, cluster int, end, now float64) {
	o.older.Push(server, end)
	o.extra[server]++
	o.core.levels[cluster].Rise(int(o.extra[server]), now)
}

// expire drops a server's older jobs that have ended, and returns how many are left.
func (o *overflow) expire(server int, now float64) int {
	c, n := o.core, int(o.extra[server])
	for ; n > 0 && *o.older.At(o.older.Front(server)) <= c.instant.latest(now); n-- {
		c.levels[c.cluster(server)].Fall(n, o.older.Pop(server))
	}
	o.extra[server] = int32(n)
	return n
}

func (o *overflow) backlog() int64 { return int64(o.older.Peak()) * BytesPerWaitingJob }
