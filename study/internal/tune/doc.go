// Package tune finds the values of a scenario's keys, or the rising costs of its
// clusters, that make one figure least while some targets are met.
//
// # The searches
//
//   - Keys that are whole numbers in the schema: All values, if they are few.
//   - Other keys, or many values: A grid, then steps from the best point that halve down to 10⁻⁴ of each
//     range, or 1/128 under simulation. A range above 0 whose ends are a factor of 100 apart is stepped by
//     factors. With over three keys, one moves at a time.
//   - cbs with no --vary: Orders of the pairs (cluster, length) in which each cluster's cost rises, with
//     no ties. All, if they are few; else swaps of neighbours, from the best of the given costs, x and
//     (x+1)/speed. Up to 20 waiting jobs are ordered with a buffer, and 7 without; longer queues come
//     last, by length.
//
// Few is up to 1,000 under theory and 70 under simulation. Any other search is local, can miss a better
// point, and stops at 3,000 or 300 candidates. A note says which was done.
package tune
