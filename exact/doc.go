// Package exact has the theory that is exact for a finite number of servers:
// balanced fairness in a [Pool], the Markov chain of a small [Farm], and the
// single queues that random routing makes.
//
// # One line
//
// The chances are found outwards from the likeliest number until they fall to 10⁻³⁰ of it, and a line with
// no bound is summed in closed form.
//
// # Closed networks
//
// The textbook recursion of mean value analysis loses its digits with slots at a high load, so lbsim
// convolves instead. It takes each server as an M/M/c queue at the rate at which they hold the users on
// average, and conditions on the total. All terms are then chances, and none is subtracted.
//
// # Integrals over the sizes
//
// A class's figure is a mean over its own sizes. That integral needs only their survival
// function, P(X > x):
//
//  1. The sizes are cut into cells, out to where x·P(X > x) is 10⁻¹³ of the mean. Over a cell, the size
//     and both tails of each law change by at most 1/64 of themselves.
//  2. The sums over those cells, their halves and their quarters give two extrapolations.
//  3. Those must agree to 10⁻⁶, as the mean size must with the law's own.
//
// Where small jobs wait, the slowdown needs E[1/X]. Below a chance of about 10⁻⁹ the law is taken as a
// power of x, and that mean is finite only if the power is above 1.
//
// # Chains
//
// With buffers and exponential sizes, the counts of servers by cluster and length are a finite Markov
// chain. It is solved by Gauss-Seidel sweeps, with the chain of the total jobs solved exactly between them,
// to about 10⁻¹¹. The sweeps then go on, within their limit of about a minute, until figures as small as
// 10⁻²⁵ have five digits. States that an empty farm cannot reach have no chance. Under random routing each
// server is an M/M/c/K or M/G/1 queue.
//
// With no buffer the chain is cut at a length that at most 10⁻¹² of the servers reach. The first cut
// assumes that the tails fall by ρ^N a level, as behind one line, and it is deepened up to three times. A
// chain of more than 30,000 states, or one that needs more than 2·10⁸ transitions × sweeps, is left to the
// limit theories.
//
// # The work of a pool
//
// One pass back through the recursion gives the mean jobs of all classes. ψ underflows in large pools,
// so it is kept as a logarithm or scaled. By the kind of the classes, the steps are:
//
//   - Any: 2^N
//   - Random: N, or the product of the cluster sizes
//   - Nested: About N
//   - A line or ring: N² for equal servers, N³ for unequal ones
package exact
