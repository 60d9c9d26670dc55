package general

import (
	"cmp"

	"github.com/lbsim/lbsim/dist"
	"github.com/lbsim/lbsim/internal/model"
	"github.com/lbsim/lbsim/policy"
	"github.com/lbsim/lbsim/queue"
	"github.com/lbsim/lbsim/sim/internal/core"
	"github.com/lbsim/lbsim/sim/internal/dispatch"
)

// tier is one service whose servers each work on their own: its dispatchers, its station and its tallies.
type tier struct {
	*core.Core
	*dispatch.Dispatch
	*books
	narrowing
	seats     core.Seats
	number    int16
	origin    origin
	members   members
	station   queue.Station
	client    *client       // nil without one
	lines     *lines        // nil unless the dispatchers have them
	caches    *queue.Caches // nil without
	observers []observer
	control   *control    // nil unless the policy acts
	delays    *core.Draws // nil without a network
	lingering *lingerers  // nil unless a piece has a sequel

	ranked   bool         // the station goes by rank
	landed   int64        // pieces that have reached a server
	eventful bool         // a piece that is placed needs more than its station
	keyOf    []int32      // by piece, or -1; nil unless a server needs it
	speeds   []float64    // by server: the factor that incidents put on its speed; nil without any
	marks    *marks       // nil without
	ranks    []policy.Job // by piece: what its rank was asked of; nil unless that is asked again
	outside  []float64    // by job; nil unless a trace has such times

	// Lists that are good until their next use.
	sizes  []float64
	looked []queue.Work
	coming dispatch.Coming
}

func newTier(b *books, c *core.Core, d *dispatch.Dispatch, seats core.Seats) *tier {
	m := c.Model
	t := &tier{
		Core: c, Dispatch: d, books: b, seats: seats, number: int16(len(b.tiers)), station: core.NewStation(c),
		ranked: m.Features.Has(model.ByPriority, model.Preempting, model.Smallest, model.OwnOrder),
	}
	b.tiers = append(b.tiers, t)
	if m.Delay != nil {
		t.delays = &core.Draws{Key: "delay", Law: m.Delay, Rand: c.Stream(dist.Delays)}
	}
	if m.Features.Has(model.OwnServers) {
		t.own = [][]int{}
	}
	if m.Features.Has(model.Elsewhere) {
		t.tried = [][]int{}
	}
	t.planRanks()
	if m.Cache != nil {
		t.caches, t.keyOf = queue.NewCaches(m.Servers, m.Cache.Keys), []int32{}
	}
	if m.Features.Has(model.Outside) {
		t.outside = []float64{}
	}
	if m.Client != nil {
		t.client = newClient(c, len(d.All))
	}
	if m.Busy < 1 {
		t.useSequel(pause{t})
	}
	if m.Calls != nil {
		t.useSequel(newCalling(t))
	}
	if m.Calls != nil && m.Features.Has(model.HasKeys) {
		t.keyOf = []int32{}
	}
	if m.Holds {
		t.lines = newLines(len(d.All))
	}
	if m.Incidents != nil {
		planIncidents(t)
	}
	if m.LeavesOut() {
		t.planMembers()
	}
	if d.All[0].Actor != nil {
		t.control = newControl(t)
	}
	t.eventful = t.observers != nil || m.Features.Has(model.Caching, model.Newest, model.Shedding)
	t.placeStart()
	if t.control != nil {
		t.control.start()
	}
	return t
}

// placeStart gives the servers the jobs that are there at time 0.
func (t *tier) placeStart() {
	sender := int32(dispatch.NoDispatcher)
	if t.lines != nil && len(t.All) == 1 {
		sender = 0 // the line would pass the servers' limits if it did not count them
	}
	for server, cluster := range t.StartJobs() {
		size := t.Source.StartSize()
		if t.Model.Transient.Age != nil && int(t.Lengths[server]) < t.Model.AtOnce(cluster) {
			size = t.Source.AgedSize()
		}
		id := t.newPiece(t.newJob(core.BeforeStart, core.Label{Sender: sender}, nobody), server, size)
		t.ChangeOwn(server, sender, +1, 0)
		t.place(id, 0)
	}
}

func (*tier) openWindow()  {}
func (*tier) closeWindow() {}

func (t *tier) Work() [][]float64 {
	work := make([][]float64, len(t.Levels))
	if lines, ok := t.station.(*queue.FIFO); ok && t.seats.Bits == 0 {
		for server, n := range t.Lengths {
			if n > 0 {
				core.AddWork(work, t.Cluster(server), int(n), lines.ClearAt(server, t.calendar.At(server))-t.Now)
			}
		}
	}
	return work
}

func (t *tier) Backlog() int64 {
	return int64(max(len(t.jobs.Items), len(t.pieces.Items))+t.timers.Waiting()) * core.BytesPerPiece
}

func (t *tier) PolicyErr() error { return cmp.Or(t.Dispatch.PolicyErr(), t.collapsed()) }
