// Package sim simulates load balancing over a farm of servers, and estimates how
// it performs, with 95% intervals.
//
// Describe the farm and the question in a [System], and call [Run]. A queue's
// length always counts the job in service, and the tail at level n is the share
// of servers with at least n jobs.
//
// The same system, options, build and kind of machine give the same result,
// whatever the number of workers.
//
// # The pilot
//
// The pilot starts empty, and doubles in length until its backlog has settled. Its start is over when
// both of these hold:
//
//   - MSER has cut the series. That rule drops as much of the beginning as makes the standard error of the
//     rest least (White, "An Effective Truncation Heuristic for Bias Reduction in Simulation Output").
//   - The backlog of the farm, and of each of up to 64 clusters, has reached its mean once.
//
// A backlog within one slow swing looks calmer and higher than it is. So the pilot also measures its
// memory, the time in which the backlog's correlation falls by a factor of e. It goes on for 25 memories if
// max_events allows, and takes the start to last at least 1.5.
//
// The warm-up is 3.25 times the start (2.5 with run.controls: false), and at least a tenth of the length.
//
// # The relaxation time
//
// It is the crossing of the mean curve, not the mean of each run's crossing, so it has no sd and no
// difference. Whatever the snapshots are, each run reads its virtual wait at 0 and at 200 times that grow
// by one factor, from 1/64 of a service to until. The interval runs from the crossing of the lower edge of
// the curve's 95% band to that of the upper edge, and the band leaves room for the curve's bend between
// readings.
package sim
