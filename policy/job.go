package policy

import "github.com/lbsim/lbsim/dist"

// Class is a kind of job. Of Servers, Random, PerCluster, Ring and Line, a class of a
// [Pool] sets exactly one. Any other sets at most one, which keeps its jobs to those servers.
type Class struct {
	Name  string  // the group of its rows; "" means "class1", "class2", …
	Share float64 // of the arrivals; shares need not sum to 1, and zero means 1
	// Size is the law of its jobs' sizes. Nil means the system's.
	Size dist.Distribution
	// Priority orders the classes under the disciplines that go by it, the lowest first.
	// Nil means its place in the list, from 1.
	Priority *int
	// Servers lists the servers, numbered from 0.
	Servers []int
	// Random draws that many distinct servers for each job.
	Random int
	// PerCluster draws that many distinct servers from each cluster.
	PerCluster []int
	// Ring and Line take that many neighbours, from a uniform start. On a ring the
	// last server is next to the first.
	Ring, Line int
}

// Job is an arriving job. Of a batch it is the first.
type Job struct {
	Arrival float64
	// Size is the job's work. For a job in pieces it is that of the first piece, times those needed.
	Size float64
	// Class is the number of its class, from 0, and Priority that class's. Both are 0 without classes.
	Class, Priority int
	// Key is the number of its key, from 0, if jobs have keys.
	Key int
	// Marks has the numbers that were drawn with it, in the order of the system's. The rest are 0.
	Marks [MostMarks]float64
	// Done is the part of Size that has been served, for a dynamic [Order].
	Done float64
}

// MostMarks is how many marks a job can have.
const MostMarks = 4

// JobReader is a [Picker] that sees the job that it is about to route.
type JobReader interface {
	// ReadJob is called before each Pick, PickAmong or Split.
	ReadJob(job Job)
}

// Confiner is a [Picker] that keeps a job to the servers of its class by itself, in place of a stand-in.
type Confiner interface {
	// PickAmong is called in place of Pick for such a job. It must not change or keep the list.
	PickAmong(view View, servers []int) int
}

// Order is a discipline of your own: the order in which a server's free slots take the jobs that wait there.
type Order struct {
	// Rank is asked once, as a job is sent to its server, and may be called from several
	// goroutines at once. The lowest goes first, and the oldest of equals. For a piece of
	// a job, Size is the piece's.
	Rank func(job Job) float64
	// Preemptive lets a job displace the last in that order of those in service, which keeps its work.
	Preemptive bool
	// Dynamic has the ranks of those in service asked again, with the work that is Done, whenever a job
	// arrives at their server. That is exact for a rank that never rises with the work. It needs Preemptive.
	Dynamic bool
	// Quantum, for a rank that can rise, has them also asked at such intervals while some job waits.
	Quantum float64
}
