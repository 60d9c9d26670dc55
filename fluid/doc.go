// Package fluid has the theory of large farms: the limit as the number of servers
// N grows, the 1/N term of the mean, and the normal fluctuations of one run.
//
// A [Model] is a drift and a noise matrix, or is made from a list of jumps by
// [FromJumps]. Any model gets its ODE, fixed points, covariance, 1/N term and
// diffusion paths from the same code. A [Farm] builds the model of a built-in
// policy, chooses how many levels to keep, and reports in terms of queues.
//
// The tail at level n is the share of servers with at least n jobs, those in
// service included.
//
// The equations, and the symbols below, are in docs/background/models.md.
//
// # Coordinates of your own
//
// A fluid model can hold more than the tails, such as tokens or jobs at a dispatcher, counted per server.
// With the layout l, the first has the index len(l.Start()). List the jumps, whose Move can change both
// these and the tails (l.Move), and return fluid.FromJumps(append(l.Start(), 0), jumps), with one starting
// value appended for each.
//
// They enter the limit, the band and both terms in 1/N, and get no rows. Set Memoryless if they hold all
// that the picker remembers. The servers can have no slots or throughput. A memory of fixed size, such as
// the last choice, does not grow with N and is no such coordinate. In a farm with buffers, jobs held
// outside the servers count as lost over a period.
//
// A model from FromJumps or Layout.Model gets the 1/N² term. One written as a drift and a noise also needs
// Skew.
//
// # Spilling and the fluctuations
//
// For the fluctuations, the two tries are one jump. Let U_b be the first try's move, summed over the
// arrivals that leave b with their chances, and V_b the mean move of a batch of b. Then:
//
//   - the noise Q gains λ Σ_b (U_b V_bᵀ + V_b U_bᵀ);
//   - the drift's own 1/N term gains λ Σ_b (∂V_b/∂s) U_b, since the second try sees the server that the
//     first has filled.
//
// # Several equilibria
//
// A cost that is not monotone can have several, and the ODE from empty can rest on an
// unstable one, a saddle. lbsim accepts a fixed point only if Newton's method has converged and it is
// stable: the eigenvalues of the drift's Jacobian lie left of zero. It restarts from nudged and from full
// states, and warns if they end apart.
//
// # Percentiles with slots
//
// Percentiles need the law of one job's time. With c slots and the default g, a job that finds x ≥ c others
// waits for k = x − c + 1 departures at the rate cμ, and then has its own service. With P and Q the lower
// and upper regularized gamma functions,
//
//	P(response > t) = Q(k, cμt) + e^(−μt) (c/(c−1))^k P(k, (c−1)μt)
//
// # The ODE solver
//
// The ODEs are solved by Dormand and Prince's pair to a relative 10⁻⁹. With no buffer, levels are added
// until the last holds less than 10⁻¹³.
//
// # The PDE solver
//
// The solver follows the lines t + r = constant. It takes departures as differences of mass, so atoms and
// unbounded densities do no harm. I_n has an equation of its own, so a heavy tail loses nothing where the
// axis of r is cut. The steady state is solved level by level, with one scalar equation each.
//
// Its error falls as the square of the grid's step. Richardson's extrapolation, which combines two grids so
// that this term cancels, makes it the fourth power for smooth sizes and rates. Jumps bring it down to the
// first at worst. The step is halved until two extrapolations agree to 10⁻⁶, or 10⁻⁵ on a large grid, and
// their distance is the reported error.
//
// # Phases
//
// A coordinate is the share of a cluster with at least n jobs whose job in service is in phase p. Routing
// sees lengths only, so the arrivals that join a length are spread over its phases as its servers are. An
// idle server that gets a job draws a first phase. So does each busy server at time 0, which gives the band
// a covariance to begin with.
//
// The mean wait follows from Little's law. The percentiles are left out, since the ODE's formula for them
// needs memoryless sizes.
//
// # Least work
//
// [LeastWork] solves its equation by the trapezoid rule, and halves the step until two of Richardson's
// extrapolations agree to 10⁻⁶, or the grid has 32,768 cells. The grid ends by 1,024 mean sizes, and the
// tail beyond is continued as a power. An estimated error above 0.1% of the mean response is refused.
package fluid
