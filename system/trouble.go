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
	// Elsewhere sends a retry to a server that the job has not tried, if there is one.
	Elsewhere bool
	// TriesAll sets Retries to one less than the servers, up to the limit, at every size of the farm.
	TriesAll bool
}

// Eject is passive health checking. Each dispatcher counts the attempts in a row that have failed at each
// server. At Failures it leaves the server out for k × Time, where k counts its ejections since it last
// succeeded. Whatever comes back from a server that is out is not counted.
type Eject struct {
	Failures int
	Time     float64
	Longest  float64 // of an ejection; zero means Time
	Most     float64 // the share of the servers that may be out at once; zero means all
}

// Incident is a time in which some servers are down, drained or slow. Set exactly one of Down,
// Drain and Speed, and at most one of Servers and Cluster; with neither it is about every server.
type Incident struct {
	From    float64
	Until   float64 // zero means for ever
	Servers []int   // numbered from 0
	Cluster string
	// Down has the servers refuse the jobs that they hold, and all that come. Their length is then 0.
	Down bool
	// Drain gives the servers no new jobs. They finish those that they hold.
	Drain bool
	// Speed is a factor on their speed. Those that overlap multiply, and weights stay.
	Speed float64
}
