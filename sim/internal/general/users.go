package general

import (
	"math"

	"github.com/lbsim/lbsim/dist"
	"github.com/lbsim/lbsim/internal/heap"
	"github.com/lbsim/lbsim/sim/internal/core"
)

// users is the origin of a closed loop. Users are alike, so they need no names.
type users struct {
	*tier
	thinks   *core.Draws // nil if they take no time
	thinking heap.Times  // until when
	// Exponential thoughts have no memory, so of those it is enough to know how many there are, and when the first ends.
	memoryless bool
	musing     int
	firstDone  float64

	left    int // the jobs still to send
	waiting int
}

func newUsers(t *tier) *users {
	stated := t.Model.Arrivals.Users
	u := &users{tier: t, left: math.MaxInt, firstDone: math.Inf(1)}
	if trace := t.Model.Arrivals.Trace; trace != nil {
		u.left = len(trace.Times)
	}
	rand := t.Stream(dist.Thinks)
	if stated.Think != nil {
		u.thinks = &core.Draws{Key: "arrivals.users.think", Law: stated.Think, Rand: rand}
		u.memoryless = dist.IsExponential(stated.Think)
	}
	for range stated.Count {
		u.thinking.Push(rand.Float64() * u.think())
	}
	u.offerNext()
	return u
}

func (u *users) think() float64 {
	if u.thinks == nil {
		return 0
	}
	return u.thinks.Next()
}

func (u *users) offerNext() {
	switch {
	case u.left == 0:
		u.Source.Offer(math.Inf(1))
	case len(u.thinking) > 0:
		u.Source.Offer(min(u.thinking[0], u.firstDone))
	default:
		u.Source.Offer(u.firstDone)
	}
}

// arrive sends the job of a user who has done thinking.
func (u *users) arrive(now float64) {
	if now < u.firstDone {
		u.thinking.Pop()
	} else if u.musing--; u.musing > 0 {
		u.firstDone = now + u.think()/float64(u.musing)
	} else {
		u.firstDone = math.Inf(1)
	}
	u.left--
	u.waiting++
	u.offerNext()
	u.enter(0, 1, now)
}

func (u *users) ended(_ int32, _ outcome, now float64) {
	u.waiting--
	if until := now + u.think(); u.memoryless {
		u.musing, u.firstDone = u.musing+1, min(u.firstDone, until)
	} else {
		u.thinking.Push(until)
	}
	u.offerNext()
}

func (u *users) away() int { return u.waiting }

func (u *users) spent() bool { return u.left == 0 }
