package policy

// JIQ sends each job to a random idle server if there is one, and else to any.
type JIQ struct{}

// New implements [Policy].
func (JIQ) New(farm Farm) (Picker, error) {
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
