package route

// View is the policy.View that the engines give. A built-in picker that is given one
// reads the lengths with no call.
type View struct {
	Lengths []int32
	Time    float64
}

// Len implements policy.View.
func (v *View) Len(server int) int { return int(v.Lengths[server]) }

// Now implements policy.View.
func (v *View) Now() float64 { return v.Time }

// Foreseen is how many picks a [Foreseer] looks ahead.
const Foreseen = 16

// Foreseer is a built-in picker that lets an engine read ahead in a large farm. Its
// methods change nothing, and the sums of what they read mean nothing.
type Foreseer interface {
	// Foresee returns servers that its next picks will look at, and reads what it has on them.
	Foresee() (servers []int, sum uint64)
	// Touch reads what it has on a server.
	Touch(server int) (sum uint64)
}

// Coming returns the candidates of the next arrivals that are drawn already, unless each has many.
func (r *Router) Coming() []int {
	if r.width > 8 {
		return nil
	}
	return r.unread[:min(len(r.unread), Foreseen*r.width)]
}
