package fluid

import (
	"cmp"
	"context"
	"fmt"
	"math"

	"github.com/lbsim/lbsim/internal/fault"
	"github.com/lbsim/lbsim/internal/limit"
	"github.com/lbsim/lbsim/internal/root"
)

// Client tries a job again if a full server refuses it, or its reply is late. An
// attempt that has timed out stays, and is served in vain.
type Client struct {
	Timeout float64 // zero means none
	Retries int
	// Backoff × 2^(n−1) is the longest of the uniform waits after the nth failure.
	Backoff float64
}

// Retried is the calmest equilibrium of a farm whose jobs have a [Client].
type Retried struct {
	// Plain is the farm with no client, at the rate of the attempts. It has no 1/N term.
	Plain *Steady
	// Attempts is the mean of a job, and Loss the share of jobs that never succeed.
	Attempts, Loss float64
	// Response is the mean time from the first arrival of a job that succeeds. It is NaN if next to none do.
	Response float64
}

// retrying is a resolved farm with its client.
type retrying struct {
	Client
	farm Farm
}

func (f Farm) retrying(c Client) (retrying, error) {
	f, err := f.resolve()
	err = cmp.Or(err, fault.NotNegative("client.timeout", c.Timeout), fault.Between("client.retries", c.Retries, 0, limit.Retries),
		fault.NotNegative("client.backoff", c.Backoff))
	if err != nil {
		return retrying{}, err
	}
	if !f.exponential() || f.PDE || f.Shared || f.hasThroughput() || f.Batch != nil || f.Spill || f.Routing.Pieces > 1 || f.Routing.Custom != nil {
		return retrying{}, fmt.Errorf("%w: a client needs single whole jobs of exponential size, a built-in policy, and service oldest first with no throughput",
			ErrNotCovered)
	}
	if f.Profile != nil {
		return retrying{}, fault.At("profile", "a changing rate has no steady state")
	}
	f.LimitOnly, f.Start, f.Starts = true, 0, nil
	if len(f.Clusters) == 1 && f.Routing.ClusterDraws != nil { // one offer has no rival
		f.Routing = Routing{Draws: f.Routing.ClusterDraws[0], Pieces: 1}
	}
	return retrying{c, f}, nil
}

// at returns the plain farm at a rate of attempts, and the chance that one of them fails.
func (r retrying) at(ctx context.Context, rate float64) (plain *Steady, fails float64, err error) {
	r.farm.Rate = rate
	plain, err = r.farm.quickSteady(ctx)
	if err != nil {
		return nil, 0, err
	}
	fails = plain.Loss.Limit
	if r.Timeout > 0 {
		fails += (1 - fails) * plain.Survival(r.Timeout)
	}
	return plain, fails, ctx.Err()
}

// attempts returns the mean of a job, if each fails with some chance.
func (r retrying) attempts(fails float64) float64 {
	sum := 1.0
	for range r.Retries {
		sum = 1 + fails*sum
	}
	return sum
}

// Retried returns the least rate of attempts whose failures bring just that rate. If
// the attempts outgrow the servers first, the error wraps [ErrNoFixedPoint].
func (f Farm) Retried(ctx context.Context, c Client) (*Retried, error) {
	r, err := f.retrying(c)
	if err != nil {
		return nil, err
	}
	rate, err := r.calmRate(ctx)
	if err != nil {
		return nil, err
	}
	plain, fails, err := r.at(ctx, rate)
	if err != nil {
		return nil, err
	}
	return &Retried{Plain: plain, Attempts: r.attempts(fails), Loss: math.Pow(fails, float64(c.Retries+1)), Response: r.response(plain, fails)}, nil
}

// calmRate iterates from the rate of the jobs. More attempts fail more often, so that
// never passes the least fixed point. A short look ahead brackets it sooner.
func (r retrying) calmRate(ctx context.Context) (float64, error) {
	const mostSteps = 5000
	var failure error
	excess := func(rate float64) float64 {
		_, fails, err := r.at(ctx, rate)
		if err != nil {
			failure = err
			return 0 // which ends a search
		}
		return r.farm.Rate*r.attempts(fails) - rate
	}
	rate := r.farm.Rate
	for range mostSteps {
		step := excess(rate)
		if failure != nil || step <= 1e-12*rate {
			return rate, failure
		}
		ahead := rate + 20*step
		if step < rate/1000 && excess(ahead) < 0 {
			rate = root.Between(excess, rate, ahead)
			return rate, failure
		}
		failure = nil // the look ahead may have passed the capacity
		rate += step
	}
	return 0, fmt.Errorf("%w: the load is too near the one at which the calm equilibrium vanishes to tell on which side it lies", ErrTooLarge)
}

// response adds to the attempt that succeeds the failures before it, with their backoffs.
func (r retrying) response(plain *Steady, fails float64) float64 {
	if fails > 1-1e-6 {
		return math.NaN()
	}
	last, failed := plain.Response.Limit, 0.0
	if r.Timeout > 0 {
		until := min(r.Timeout, plain.Quantile(1-1e-12))
		late := plain.Survival(until)
		last = until * (cellMeans(plain.Survival, []float64{0, until})[0] - late) / (1 - late)
		if fails > 0 { // a refusal takes no time
			failed = r.Timeout * (1 - plain.Loss.Limit/fails)
		}
	}
	before, spent, reaches := 0.0, 0.0, 1.0
	for n := range r.Retries {
		spent += failed + math.Ldexp(r.Backoff, n)/2
		reaches *= fails
		before += reaches * spent
	}
	return last + before/r.attempts(fails)
}
