package route

// View is the policy.View that the engines give.
type View struct {
	Lengths []int32
	Time    float64
}

// Len implements policy.View.
func (v *View) Len(server int) int { return int(v.Lengths[server]) }

// Now implements policy.View.
func (v *View) Now() float64 { return v.Time }

// Foreseen is how many picks a [Foreseer] looks ahead.
const Foreseen = 32

// Foreseer is a built-in picker that lets an engine read ahead in a large farm. Its
// methods change nothing, and the sums of what they read mean nothing.
type Foreseer interface {
	// Foresee returns servers that its next picks will look at, and reads what it has on them.
	Foresee() (servers []int, sum uint64)
	// Touch reads what it has on some servers.
	Touch(servers []int) (sum uint64)
}

// Coming returns the candidates of the next arrivals that are drawn already, unless each has many.
func (r *Router) Coming() []int {
	if r.width > 8 {
		return nil
	}
	return foreseen(r.unread, r.width)
}

func foreseen(candidates []int, width int) []int {
	return candidates[:min(len(candidates), Foreseen*width)]
}

// Pairs stands in for a router that has at most two candidates, of which the first of the
// shortest wins. It takes them a block at a time, and its picks are inlined.
type Pairs struct {
	block  []int
	next   int // the place in block of the coming arrival's first candidate
	last   int // how far its last one is from there
	router *Router
}

// Paired is a built-in picker that an engine may replace with its Pairs, if there are any.
type Paired interface {
	Pairs() (Pairs, bool)
}

// Pairs returns the router's, and whether it is of that kind. It must not be asked to draw afterwards.
func (r *Router) Pairs() (Pairs, bool) {
	return Pairs{last: r.width - 1, router: r}, r.width <= 2 && r.ByLength() && (!r.rule.Weighted || !r.rule.Distinct)
}

// Ready must come before each pick.
func (p *Pairs) Ready() {
	if p.next == len(p.block) {
		p.refill()
	}
}

func (p *Pairs) refill() {
	p.router.refill()
	p.block, p.next = p.router.unread, 0
}

// Pick is the router's Draw and Choose.
func (p *Pairs) Pick(lengths []int32) int {
	first, second := p.block[p.next], p.block[p.next+p.last]
	p.next += p.last + 1
	return first ^ (first^second)&int((lengths[second]-lengths[first])>>31)
}

// Foresee implements [Foreseer].
func (p *Pairs) Foresee() ([]int, uint64) { return foreseen(p.block[p.next:], p.last+1), 0 }

// Likely appends those of the foreseen candidates that would win if the lengths stayed as they are.
func (p *Pairs) Likely(winners []int, lengths []int32) []int {
	ahead := *p
	for i := 0; i < Foreseen && ahead.next < len(ahead.block); i++ {
		winners = append(winners, ahead.Pick(lengths))
	}
	return winners
}

// Touch implements [Foreseer].
func (*Pairs) Touch([]int) uint64 { return 0 }
