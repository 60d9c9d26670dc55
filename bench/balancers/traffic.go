package main

import (
	"context"
	"fmt"
	"math"
	"net/http"
	"slices"
	"time"

	"golang.org/x/sync/errgroup"
)

const (
	// The size travels in a header, so that no log gives it away.
	sizeHeader = "Size"
	// mostInFlight ends a recording whose machine cannot keep up.
	mostInFlight = 400
)

func sleep(ctx context.Context, length time.Duration) {
	select {
	case <-time.After(length):
	case <-ctx.Done():
	}
}

// send makes each request at its time, whether or not the earlier ones have been answered.
// It returns the responses of those that succeeded, in seconds.
func send(ctx context.Context, address string, requests []request) ([]float64, error) {
	client := &http.Client{Transport: &http.Transport{MaxIdleConnsPerHost: mostInFlight, IdleConnTimeout: 30 * time.Second}}
	defer client.CloseIdleConnections()
	ctx, fail := context.WithCancelCause(ctx)
	defer fail(nil)
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(mostInFlight)
	began := time.Now()
	responses := make([]float64, len(requests))
	for i, r := range requests {
		sleep(ctx, r.at-time.Since(began))
		if ctx.Err() != nil {
			_ = group.Wait() // Its error, if it came first, is the cause.
			return nil, context.Cause(ctx)
		}
		started := group.TryGo(func() (err error) {
			responses[i], err = get(ctx, client, address, r.size)
			return err
		})
		if !started {
			fail(fmt.Errorf("%d requests are unanswered: this machine cannot keep up", mostInFlight))
		}
	}
	err := group.Wait()
	return slices.DeleteFunc(responses, math.IsNaN), err
}

// get returns the response time of a request, or NaN if it was answered with an error.
func get(ctx context.Context, client *http.Client, address string, size time.Duration) (float64, error) {
	req, err := http.NewRequestWithContext(ctx, http.MethodGet, "http://"+address+"/", nil)
	if err != nil {
		return 0, err
	}
	req.Header.Set(sizeHeader, fmt.Sprintf("%dns", size))
	began := time.Now()
	resp, err := client.Do(req)
	if err != nil {
		return 0, err
	}
	if resp.StatusCode != http.StatusOK {
		return math.NaN(), resp.Body.Close()
	}
	return time.Since(began).Seconds(), resp.Body.Close()
}
