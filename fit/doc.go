// Package fit finds the farm behind an access log, and says whether to believe it.
//
// A logged latency is a wait and a size, and a [Model] of a server says which part is which.
// Under a wrong model the sizes keep some wait or lose some work, so they are more spread out,
// and less likely. [Find] keeps every model that is about as likely as the best.
//
// The package simulates nothing. Package study replays a log on the farm that it finds.
//
// # The score and the search
//
// A wrong model leaves waits in the sizes or takes work out, and either spreads them. So a model is scored
// by the likelihood of the log, Σ log f(x) + Σ log speed − Σ log(b/r + 1 − b), where f is the sizes' own
// histogram on a logarithmic axis. A busy share costs 4 and a speed 8, so that neither is fitted to noise.
// Every model within 10 of the best is allowed.
//
// The search tries a grid of slots, and for up to about 64 slots a grid of busy shares, and then halves the
// steps at each peak and at each edge of the allowed models. A long log is scored on 50,000 of its
// requests, half of them from its most crowded stretches. Up to four models stand for all that are allowed:
// the best, the weakest of each discipline, and the strongest. The range of the capacity spans them, and
// three standard errors of the mean size.
package fit
