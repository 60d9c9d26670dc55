package main

import (
	"fmt"
	"math/rand/v2"
	"time"
)

// A farm is a number of backends, and the traffic that they are sent.
type farm struct {
	servers, slots int
	load           float64
	// size is the mean. It is long beside the logs' millisecond and a busy machine's delays.
	size  time.Duration
	work  work
	burns bool // its backends need the processor
}

// At these loads the policies differ, while one run of a random policy has a standard deviation of 3% at most.
var farms = []farm{
	{servers: 16, slots: 1, load: 0.6, size: 150 * time.Millisecond, work: inThread},
	{servers: 4, slots: 8, load: 0.9, size: 400 * time.Millisecond, work: inThread},
}

func (f farm) String() string { return fmt.Sprintf("%dx%d", f.servers, f.slots) }

type request struct{ at, size time.Duration }

// traffic returns Poisson arrivals with exponential sizes, the same on every call.
func (f farm) traffic(length time.Duration) []request {
	random := rand.New(rand.NewPCG(1, uint64(f.slots)))
	draw := func(mean float64) time.Duration { return time.Duration(mean * random.ExpFloat64()) }
	gap := float64(f.size) / (f.load * float64(f.servers*f.slots))
	var requests []request
	for at := draw(gap); at < length; at += draw(gap) {
		requests = append(requests, request{at, draw(float64(f.size))})
	}
	return requests
}

// A setup is one configuration of a real balancer, and what lbsim calls it.
type setup struct {
	program   *program
	name      string
	directive string // that chooses the policy
	policy    string // the same in a scenario
	maxconn   bool   // the balancer sends a backend no more than its slots
	weighted  bool   // the backends are of two speeds
}

// HAProxy's weighted round robin takes its turns in another order than lbsim's, so other requests meet.
// Over a few minutes that alone could move the p99 by several percent, so weights are held against NGINX.
var setups = []setup{
	{program: nginx, name: "round-robin", policy: "{kind: round-robin}"},
	{program: nginx, name: "least-conn", directive: "least_conn;", policy: "{kind: jsq}"},
	{program: nginx, name: "random-two", directive: "random two;", policy: "{kind: sq, d: 2, replace: false}"},
	{program: nginx, name: "weighted-round-robin", policy: "{kind: round-robin, weighted: true}", weighted: true},
	{program: nginx, name: "weighted-least-conn", directive: "least_conn;", policy: "{kind: jsq, weighted: true}", weighted: true},
	{program: haproxy, name: "round-robin", directive: "balance roundrobin", policy: "{kind: round-robin}"},
	{program: haproxy, name: "least-conn", directive: "balance leastconn", policy: "{kind: jsq}"},
	{program: haproxy, name: "maxconn", directive: "balance leastconn", policy: "{kind: central}", maxconn: true},
}

func (s setup) String() string { return s.program.name + "-" + s.name }

// logName is the name of the setup's log in a recording.
func (s setup) logName(f farm) string { return fmt.Sprintf("%v-%v.log", f, s) }

// A cluster is a number of equal backends.
type cluster struct {
	servers, weight int
	speed           float64
}

// clusters have the same capacity in all, whatever the setup.
func (s setup) clusters(f farm) []cluster {
	if s.weighted {
		return []cluster{{f.servers / 2, 2, 4.0 / 3}, {f.servers / 2, 1, 2.0 / 3}}
	}
	return []cluster{{f.servers, 1, 1}}
}
