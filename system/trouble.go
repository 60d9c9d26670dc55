package system

import "github.com/lbsim/lbsim/dist"

// Client is what the senders of jobs do when those fail. A job makes attempts, all through one
// dispatcher, and each has its own draw of the size. An attempt fails when its refusal is
// back, or at its timeout. A job that never succeeds is lost. The response and the wait of
// any other run from its first arrival to the attempt that succeeded.
type Client struct {
	// Timeout is drawn for each attempt, and counts the time in the balancer's line. Nil means none.
	Timeout dist.Distribution
	// Cancel drops an attempt at its timeout, wherever it is. Otherwise one that has been sent is served in vain.
	Cancel bool
	// Retries is how many more attempts a job may make.
	Retries int
	// Backoff makes a job wait after its nth failure, for a uniform time up to Backoff × 2^(n−1).
	Backoff float64
	// Budget, if set, makes each retry take a token. A dispatcher starts with 10, the
	// most that it holds, and gains Budget with each new job.
	Budget float64
}

// Incident is a time in which some servers are down or slow. Set exactly one of Down and
// Speed, and at most one of Servers and Cluster; with neither it is about every server.
type Incident struct {
	From    float64
	Until   float64 // zero means for ever
	Servers []int   // numbered from 0
	Cluster string
	// Down has the servers refuse the jobs that they hold, and all that come. Their length is then 0.
	Down bool
	// Speed is a factor on their speed. Those that overlap multiply, and weights stay.
	Speed float64
}
