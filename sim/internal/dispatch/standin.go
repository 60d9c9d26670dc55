package dispatch

import (
	"slices"

	"github.com/lbsim/lbsim/internal/fault"
	"github.com/lbsim/lbsim/internal/lists"
	"github.com/lbsim/lbsim/policy"
)

// standIn is a picker for a farm of some size, whose servers are a choice's members.
type standIn struct {
	Dispatcher
	choice *Choice
	counts []int // by cluster
	read   int64 // of the choice's log
}

// Len implements [policy.View], for a picker that keeps no lengths of its own.
func (s *standIn) Len(number int) int { return s.choice.whole.Shown.Len(s.choice.Nth(number)) }

// Now implements [policy.View].
func (s *standIn) Now() float64 { return s.choice.whole.Time }

// standIn returns the one for the set as it is, up to date.
func (ch *Choice) standIn() *standIn {
	i := 0
	for i < len(ch.standIns) && !slices.Equal(ch.standIns[i].counts, ch.Counts()) {
		i++
	}
	if i == len(ch.standIns) {
		if i == mostStandIns {
			i--
			fault.AbortOn(fault.Under("policy", ch.standIns[i].err()))
		}
		ch.standIns = append(ch.standIns[:i], ch.newStandIn())
	}
	s := ch.standIns[i]
	if i > 0 {
		copy(ch.standIns[1:], ch.standIns[:i])
		ch.standIns[0] = s
	}
	if s.Time = ch.whole.Time; s.watcher != nil {
		s.catchUp()
	}
	return s
}

func (ch *Choice) newStandIn() *standIn {
	d := ch.dispatch
	picker, err := ch.core.Model.NewPickerOn(ch.Counts(), d.rand, d.seed)
	fault.AbortOn(err)
	s := &standIn{Dispatcher: newDispatcher(picker, nil), choice: ch, counts: slices.Clone(ch.Counts()), read: -1 << 62}
	if s.Shown, s.servers = s, ch.Size(); s.watcher != nil {
		s.Lengths, s.Shown = make([]int32, ch.Size()), &s.View
	}
	if reader, ok := picker.(policy.WorkReader); ok {
		s.readsWork = true
		reader.ReadWork(func(number int) float64 { return d.Ahead.clearAt(ch.Nth(number)) })
	}
	return s
}

// catchUp tells the picker of the lengths that have changed since it was last used.
func (s *standIn) catchUp() {
	ch := s.choice
	if ch.logged-s.read > int64(min(len(ch.log), 2*len(s.Lengths))) {
		for number := range s.Lengths {
			s.update(number)
		}
		s.read = ch.logged
	}
	for ; s.read < ch.logged; s.read++ {
		place := int(ch.log[s.read%int64(len(ch.log))])
		cluster := ch.Cluster(place)
		if number := place - ch.core.Model.First[cluster]; number < s.counts[cluster] {
			s.update(number + lists.Sum(s.counts[:cluster]))
		}
	}
}

func (s *standIn) update(number int) {
	told, length := &s.Lengths[number], s.choice.whole.Lengths[s.choice.Nth(number)]
	if s.readsWork { // which can change while the length does not
		s.watcher.Changed(number, int(*told), int(*told))
	}
	// A picker may expect lengths to change by one job at a time.
	for from := *told; from != length; from = *told {
		*told += min(1, max(-1, length-from))
		s.watcher.Changed(number, int(from), int(*told))
	}
}

// hear passes a response on to the stand-in that is in use, if the server is one of its own.
func (ch *Choice) hear(server int, response, now float64) {
	if len(ch.standIns) == 0 || !ch.Has(server) {
		return
	}
	if s, cluster := ch.standIns[0], ch.Cluster(server); s.listener != nil && slices.Equal(s.counts, ch.Counts()) {
		s.Time = now
		s.listener.Finished(ch.Place(server)-ch.core.Model.First[cluster]+lists.Sum(s.counts[:cluster]), response, now)
	}
}
