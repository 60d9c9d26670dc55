// Package stealing is a policy that acts between arrivals: a server that empties takes a waiting job from a
// random other (Mitzenmacher, "Analyses of Load Stealing Models Based on Differential Equations").
package stealing

import "github.com/lbsim/lbsim/policy"

// Policy sends each job to a random server.
type Policy struct {
	Tries int `key:"tries" help:"How many servers one that has emptied asks."`
}

// New makes the state of one dispatcher.
func (p Policy) New(farm policy.Farm) (policy.Picker, error) {
	return &picker{tries: p.Tries, farm: farm}, nil
}

type picker struct {
	tries int
	farm  policy.Farm
}

func (p *picker) Pick(policy.View) int { return p.farm.Rand.IntN(p.farm.Servers()) }

func (p *picker) StartActing(c policy.Control, _ []policy.Picker) {
	var ask func(thief, tries int)
	ask = func(thief, tries int) {
		victim := c.Draw()
		c.Send(func() { // the question reaches the victim
			if !c.Move(victim, thief) && tries > 1 {
				ask(thief, tries-1)
			}
		})
	}
	c.OnIdle(func(server int) { ask(server, p.tries) })
}
