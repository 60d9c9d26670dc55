// Package rare estimates a loss that is too rare to count, by splitting on the chain
// of the numbers of servers with each length.
//
// Every state has a weight, which is 1 in the common states and falls on the way to a
// loss. One ordinary path is simulated. Wherever it could leave the common states it
// sends out walkers, which branch so that each always has the weight of its state, and
// which end when they are back. Any weights give an unbiased sum of losses; those
// that a pilot learns give it a small variance.
//
// # The method
//
//  1. A state is the number of servers with each length. Every state has a weight, which is 1 in the
//     common states and less in rare ones.
//  2. One ordinary path is simulated. Wherever it could leave the common states, it sends out copies, the
//     walkers.
//  3. Walkers branch and die so that each has the weight of its state. They end when they are back in the
//     common states.
//  4. Each step adds its expected loss, in place of a count, times the weight. The sum is unbiased
//     whatever the weights.
//
// Good weights make it quick, and a pilot learns them in rounds. It follows several counts: the jobs in the
// farm, and each cluster's servers with at least n jobs. So it finds both a farm that fills and one long
// queue. Under random, one server stands for its cluster.
//
// A count's weight is about the chance of so high a count, divided by the share of the loss that comes with
// it. That share is taken to be at least 2%, so that ways which the pilot missed are still explored. A
// state has the least weight of its counts.
//
// The weights are then fixed, and at least 20 independent replications give Student's interval. Poor
// weights would give a low figure with a small error, so the run also goes on until:
//
//   - the loss does not rest on a few lucky moments. Cut the path into stretches of one service time, each
//     of which contributes some x; their effective number (Σx)²/Σx² must reach 200;
//   - the replications number at least 25 times their squared skewness, if that is positive.
//
// If max_events comes first, the estimate is not used, and the loss gets a bound. A step counts as an event
// for each move that it could make, and a few more. A journal keeps the long replications. Shards share
// only the ordinary ones, and the run that joins them does the splitting.
//
// validate judges such a loss by its own standard error. The exact chain is trusted to 10⁻¹⁰, so a loss
// near or below that is only shown.
package rare
