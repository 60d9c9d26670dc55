package general

import (
	"math"

	"github.com/lbsim/lbsim/dist"
	"github.com/lbsim/lbsim/sim/internal/core"
)

// users is the origin of a closed loop. Users are alike, so they need no names.
type users struct {
	*tier
	thinks  *core.Draws // nil if they take no time
	left    int         // the jobs still to send
	waiting int
}

func newUsers(t *tier) *users {
	stated := t.Model.Arrivals.Users
	u := &users{tier: t, left: math.MaxInt}
	if trace := t.Model.Arrivals.Trace; trace != nil {
		u.left = len(trace.Times)
	}
	rand := t.Stream(dist.Thinks)
	if stated.Think != nil {
		u.thinks = &core.Draws{Key: "arrivals.users.think", Law: stated.Think, Rand: rand}
	}
	for range stated.Count {
		u.wake(u, 0, rand.Float64()*u.think())
	}
	return u
}

func (u *users) think() float64 {
	if u.thinks == nil {
		return 0
	}
	return u.thinks.Next()
}

// act sends the job of a user who has done thinking.
func (u *users) act(_ int32, now float64) {
	if u.left > 0 && now < u.Source.Until() {
		u.left--
		u.waiting++
		u.enter(0, 1, now)
	}
}

func (u *users) ended(_ int32, _ outcome, now float64) {
	u.waiting--
	u.wake(u, 0, now+u.think())
}

func (u *users) away() int { return u.waiting }

func (u *users) spent() bool { return u.left == 0 }
