// Package validate picks the theory that covers a system, holds a simulation
// against it, and gives a verdict.
//
// A simulated figure is compared with the best reference there is: exact, else
// refined2, else refined, else fluid. It may be off by that reference's own error at this number
// of servers, plus noise. The verdict is
//
//   - fail, if some figure is further off than that;
//   - pass, if none is, and an error of [Options.Tolerance] in the mean queue (for
//     a pool or one central line, the mean response) would have been seen;
//   - inconclusive otherwise, with what to change.
//
// # What theory and simulation work out apart
//
// Where both sides need the same figure, each works it out its own way. In the order simulator, fluid, exact:
//
//   - the time of a job behind x others: Poisson terms, summed from the first; Poisson weights, outwards
//     from the likeliest and then scaled; the incomplete gamma function
//   - the same with several slots: a geometric number of further steps, added to the jobs ahead; the same
//     steps, by a recursion backwards over the Poisson weights; the wait's and the service's convolution,
//     in closed form
//   - the integral of a rate profile: fitted parabolas; Romberg's rule, in the PDE
//   - the overloaded servers of a pool: flow along shortest paths; pushing and relabelling
//
// The tests in internal/layout check the whole import graph. They also halve the service rate in each of
// the three codes of the first item in turn. An error in the simulator's or in exact's makes validate fail.
// One in fluid's shows against the exact figure, since validate does not judge the limit's percentiles.
//
// # The noise
//
// A rare level is seen in a few long visits, so its figure is far from normal. The noise is therefore
// bounded as for a Poisson number of exponential visits, which becomes the usual t-test when they are many.
// A visit counts as at least the largest batch at the slowest server, so that what a short run never saw
// cannot fail it.
//
// The CLT band should hold 95% of single replications, and an exact binomial test checks that. It is made
// where the count of servers has a standard deviation of at least 3, and lies 4 of them from either end.
//
// # The allowance
//
// refined corrects the limit by a term in 1/N, and refined2 by one in 1/N² too. The size of these terms
// suggests how much is still missing. Let v be the size of the 1/N term and w that of the 1/N² term, each
// summed over the tails, with w = 0 where there is none.
//
//   - exact: Its solver's error
//   - refined: max(5v², w) + 1/N²; Tripled for averages over a period. The tests check it against exact
//     chains of SQ(d), CBS and MDS.
//   - refined2: min(4w²/v, 1.5w) + v³ + w/N + 2/N³; The factors are chosen to cover exact chains of small
//     buffered farms. It is the reference only where its allowance is less than that of refined.
//   - fluid, with no 1/N term that can be trusted: 1.5 times the measured gap; see below; Plus one arrival
//     over N, for arrivals that are not Poisson.
//   - fluid beside refined figures, and ideal: Not known
//
// A policy that draws d servers adds to these:
//
//   - If the draws are distinct, refined gains d(d−1)/2N².
//   - With d > 2, the power xᵈ of a tail x bends more than the 1/N term allows for. So refined gains three
//     times what the mean of xᵈ holds beyond that term, for each tail, with x taken to have a beta law.
//     refined2 gains the share d(d − 3)/N of that, at most all.
//
// The measured gap. With no 1/N term, lbsim simulates a second size of farm, and infers the gap to the
// limit from the difference between the two. The limit plays no part in that, so a wrong one cannot excuse
// itself.
//
// The second size is a fraction of the farm, or twice it. The gap falls as 1/N only from some size on:
// about 50 servers, times the squared coefficient of variation of the times between arrivals if that is
// above 1, or d² if that is more. A smaller farm is held against one of four times that size, up to 10,000
// servers.
//
// Where the limit's error is still not known, figures that differ give inconclusive, not fail. That is so
// beyond those 10,000 servers, for times between arrivals of infinite variance, and for the 1/N term of d >
// 5 draws among fewer than d² servers.
//
// # The error of one row
//
//   - Beside an exact row: The distance from that
//   - With terms in 1/N: The next term, taken to be to the last as the first is to the limit, or the
//     allowance if that is less
//   - A percentile, wait or share beside those: Twice the relative error of the mean queue, and more for a
//     rare share
//   - With no such terms at all: 0.6/(N(1 − load)) of the figure, times the variability of the sizes, gaps
//     and batches
//   - jsq, jiq: A bound on the chance that no server is idle, times the wait of random routing
//
// # Orders of convergence
//
// converge fits a line to the logarithm of each error against that of N. For the error of one run it fits
// the part that is chance, since the rest is the bias. A slope passes within a quarter of the expected one,
// plus noise. It fails only if it is further off than the next order can bend it in the smallest farm:
// twice the limit's relative error there, and at least 5/N.
package validate
