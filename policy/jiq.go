package policy

import "github.com/lbsim/lbsim/internal/route"

// JIQ sends each job to an idle server that it knows of, and else to any. One dispatcher takes a random idle
// one. Several follow Lu and others, "Join-Idle-Queue": a server that is idle, and on no list, joins the
// list of a uniform dispatcher by a message. A job takes the head of its dispatcher's list, idle or not.
type JIQ struct{}

// New implements [Policy].
func (JIQ) New(farm Farm) (Picker, error) {
	if farm.Dispatchers > 1 {
		return &idleList{farm: farm}, nil
	}
	return &idleFirst{ranking{servers: farm.Servers(), rand: farm.Rand}}, nil
}

type idleFirst struct{ ranking }

func (p *idleFirst) Pick(View) int {
	if p.least > 0 {
		return p.rand.IntN(p.servers)
	}
	return p.anyShortest()
}

func (p *idleFirst) Describe() Description { return Description{Rule: RuleJIQ} }

type idleList struct {
	route.BuiltIn
	farm    Farm
	control Control
	list    []int
	listed  []bool // by server: it is on some dispatcher's list, or on its way to one
}

func (p *idleList) StartActing(c Control, pickers []Picker) {
	lists, listed := pickersOf[*idleList](pickers), make([]bool, p.farm.Servers())
	for _, one := range lists {
		one.control, one.listed = c, listed
	}
	c.OnIdle(func(server int) {
		if !listed[server] {
			to := lists[p.farm.Rand.IntN(len(lists))]
			listed[server] = true
			c.Send(func() { to.list = append(to.list, server) })
		}
	})
}

func (p *idleList) Pick(View) int {
	for len(p.list) > 0 {
		head := p.list[0]
		p.list, p.listed[head] = p.list[1:], false
		if p.control.Allows(head) {
			return head
		}
	}
	return p.control.Draw()
}

func (p *idleList) Describe() Description { return Description{Rule: RuleJIQ} }

func pickersOf[T Picker](pickers []Picker) []T {
	own := make([]T, len(pickers))
	for i, p := range pickers {
		own[i], _ = p.(T) // one policy made them all
	}
	return own
}
