package main

import (
	"context"
	"fmt"
	"net/http"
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
func send(ctx context.Context, address string, requests []request) error {
	client := &http.Client{Transport: &http.Transport{MaxIdleConnsPerHost: mostInFlight, IdleConnTimeout: 30 * time.Second}}
	defer client.CloseIdleConnections()
	ctx, fail := context.WithCancelCause(ctx)
	defer fail(nil)
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(mostInFlight)
	began := time.Now()
	for _, r := range requests {
		sleep(ctx, r.at-time.Since(began))
		if ctx.Err() != nil {
			_ = group.Wait() // Its error, if it came first, is the cause.
			return context.Cause(ctx)
		}
		started := group.TryGo(func() error { return get(ctx, client, address, r.size) })
		if !started {
			fail(fmt.Errorf("%d requests are unanswered: this machine cannot keep up", mostInFlight))
		}
	}
	return group.Wait()
}

func get(ctx context.Context, client *http.Client, address string, size time.Duration) error {
	req, err := http.NewRequestWithContext(ctx, http.MethodGet, "http://"+address+"/", nil)
	if err != nil {
		return err
	}
	req.Header.Set(sizeHeader, fmt.Sprintf("%dns", size))
	resp, err := client.Do(req)
	if err != nil {
		return err
	}
	if resp.StatusCode != http.StatusOK {
		err = fmt.Errorf("a request was answered with %s", resp.Status)
	}
	_ = resp.Body.Close() // It is empty.
	return err
}
