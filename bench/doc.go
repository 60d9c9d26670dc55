// Package bench holds the benchmarks behind docs/reference/performance.md.
package bench
