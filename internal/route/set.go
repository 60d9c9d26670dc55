package route

// Set is the servers that a dispatcher may pick. It keeps each cluster's members together at the
// start of that cluster's places, so one can be added, removed or drawn in constant time.
type Set struct {
	// Jobs is the sum of the members' lengths in the view. Whoever changes one of those keeps it up.
	Jobs int
	// Moved, if set, hears of each server that has joined or left.
	Moved func(server int, joined bool)
	// Main marks the one set of a dispatcher that a picker may follow by Moved.
	Main bool

	view      *View
	first     []int    // by cluster: its first server, and its first place
	clusterOf []uint16 // nil for one cluster
	counts    []int    // by cluster
	size      int
	servers   []int32 // by place
	places    []int32 // by server
}

// NewSet returns an empty set. First has each cluster's first server, and then the number of servers.
func NewSet(view *View, first []int, clusterOf []uint16) *Set {
	n := first[len(first)-1]
	s := &Set{view: view, first: first, clusterOf: clusterOf, counts: make([]int, len(first)-1), servers: make([]int32, n), places: make([]int32, n)}
	for server := range int32(n) {
		s.servers[server], s.places[server] = server, server
	}
	return s
}

// Cluster returns that of a server, or of a place.
func (s *Set) Cluster(server int) int {
	if s.clusterOf == nil {
		return 0
	}
	return int(s.clusterOf[server])
}

// Size returns the number of members.
func (s *Set) Size() int { return s.size }

// Counts returns the members of each cluster. The list must not be changed or kept.
func (s *Set) Counts() []int { return s.counts }

// Has reports whether a server is a member.
func (s *Set) Has(server int) bool {
	c := s.Cluster(server)
	return int(s.places[server]) < s.first[c]+s.counts[c]
}

// Place returns where a server is.
func (s *Set) Place(server int) int { return int(s.places[server]) }

// At returns the server at a place.
func (s *Set) At(place int) int { return int(s.servers[place]) }

// Nth returns a member by its number from 0, through the clusters in order.
func (s *Set) Nth(number int) int {
	c := 0
	for ; number >= s.counts[c]; c++ {
		number -= s.counts[c]
	}
	return int(s.servers[s.first[c]+number])
}

// Put has a server join or leave, which it must not have done yet. It returns the two places that have changed.
func (s *Set) Put(server int, joins bool) (place, other int) {
	c, by := s.Cluster(server), -1
	if joins {
		by = +1
	}
	place, other = int(s.places[server]), s.first[c]+s.counts[c]+min(0, by)
	s.servers[place], s.servers[other] = s.servers[other], int32(server)
	s.places[s.servers[place]], s.places[server] = int32(place), int32(other)
	s.counts[c], s.size, s.Jobs = s.counts[c]+by, s.size+by, s.Jobs+by*int(s.view.Lengths[server])
	if s.Moved != nil {
		s.Moved(server, joins)
	}
	return place, other
}

// Selective is a built-in picker that remembers things of each server, or of each key. A
// stand-in would forget those, so it picks from a set itself.
type Selective interface {
	PickFrom(view *View, set *Set) int
}
