package fast

import (
	"github.com/lbsim/lbsim/queue"
	"github.com/lbsim/lbsim/sim/internal/core"
)

// overflow has the ends of the jobs that a server of the direct engine has no room to keep
// at hand. They are its core's levels, and leave when somebody next looks.
type overflow struct {
	core  *core.Core
	older *queue.Lines[float64]
	extra []int32 // by server: the length of its list
}

func newOverflow(c *core.Core) overflow {
	return overflow{core: c, older: queue.NewLines[float64](c.Model.Servers), extra: make([]int32, c.Model.Servers)}
}

// spill adds an end, which must be later than those in the server's list.
func (o *overflow) spill(server, cluster int, end, now float64) {
	o.older.Push(server, end)
	o.extra[server]++
	o.core.Levels[cluster].Rise(int(o.extra[server]), now)
}

// expire drops a server's older jobs that have ended, and returns how many are left.
func (o *overflow) expire(server int, now float64) int {
	c, n := o.core, int(o.extra[server])
	for ; n > 0 && *o.older.At(o.older.Front(server)) <= c.Instant.Latest(now); n-- {
		c.Levels[c.Cluster(server)].Fall(n, o.older.Pop(server))
	}
	o.extra[server] = int32(n)
	return n
}

func (o *overflow) Backlog() int64 { return int64(o.older.Peak()) * core.BytesPerWaitingJob }
