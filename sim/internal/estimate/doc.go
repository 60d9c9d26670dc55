// Package estimate turns the summaries of replications into rows with intervals.
//
// # Control variates
//
// Each input is a sum over the measured window:
//
//   - arrivals: The jobs that came, against the gaps that they took
//   - work: The sizes. The occupancy engine has none, and counts departures against the integral of their
//     rate.
//   - squares: The squares of the sizes
//   - services: What the occupancy engine draws to turn lengths into times
//
// The figure. Each replication gets a positive weight, chosen so that the weighted inputs equal their true
// means (Owen's empirical likelihood). Beyond 128 replications, they are first pooled into 128 batches.
//
// With n replications, that gains as much as regression does, without its bias of order 1/n. All figures
// share the weights, so shares stay between 0 and 1, tails fall with the level, and groups add up.
//
// The interval comes from the noise that the inputs leave unexplained, and loses a degree of freedom for
// each. A paired difference uses the correlation of that remaining noise. There are two floors:
//
//   - The error is at least a fifth of the plain one, which uses no controls, since the warm-up's bias
//     does not shrink with the noise. So the utilization, which the inputs explain almost wholly, has a
//     wider interval than it needs.
//   - A figure that most replications never saw keeps at least its plain error.
//
// The length. The pilot cannot know the gain. So a run that would need over 10⁷ jobs starts with up to 16
// times shorter replications, of at least 20 warm-ups each, and adds more until it is precise. It stops
// before 40 replications only if its interval is under 0.6 of what was asked for, since one that is just
// narrow enough is often so by luck.
package estimate
