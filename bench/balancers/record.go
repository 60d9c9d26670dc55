package main

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net"
	"net/http/httptest"
	"os"
	"path/filepath"
	"slices"
	"time"

	"golang.org/x/sync/errgroup"
)

// A recording is a folder of logs. This is its index, which is written last.
type recording struct {
	Versions []string       `json:"versions"`
	Sent     map[string]int `json:"sent"` // to each setup, by farm
}

const indexName = "recording.json"

// record sends each farm's traffic through every setup, all at the same time, since they mostly sleep.
func record(ctx context.Context, dir string, length time.Duration) error {
	index := recording{Sent: map[string]int{}}
	for _, p := range []*program{nginx, haproxy} {
		version, err := p.version(ctx)
		if err != nil {
			return err
		}
		index.Versions = append(index.Versions, version)
	}
	var rigs []*rig
	for _, f := range farms {
		requests := f.traffic(length)
		index.Sent[f.String()] = len(requests)
		for _, s := range setups {
			rigs = append(rigs, &rig{log: filepath.Join(dir, s.logName(f)), requests: requests, farm: f, setup: s})
		}
	}
	if err := runRigs(ctx, rigs); err != nil {
		return err
	}
	text, err := json.Marshal(index)
	if err != nil {
		return err
	}
	return os.WriteFile(filepath.Join(dir, indexName), text, 0o644)
}

// runRigs runs some at the same time. If one fails, it leaves no log that could pass for a whole one.
func runRigs(ctx context.Context, rigs []*rig) (err error) {
	defer func() {
		for _, r := range rigs {
			if r.stop(); err != nil {
				_ = os.Remove(r.log) // it may never have been made
			}
		}
	}()
	// No request is sent before all listen, or its connection might take a port that was found free.
	for _, r := range rigs {
		if err := r.start(ctx); err != nil {
			return err
		}
	}
	group, ctx := errgroup.WithContext(ctx)
	for i, r := range rigs {
		group.Go(func() error {
			// Apart in time, the copies of one request do not compete for the processor.
			sleep(ctx, time.Duration(i)*50*time.Millisecond)
			return r.run(ctx)
		})
	}
	return group.Wait()
}

// A rig is one balancer in front of backends of its own.
type rig struct {
	log, address string
	farm         farm
	setup        setup
	requests     []request
	kill         time.Duration // when its first backend dies; zero is never

	backends []*httptest.Server
	answered []float64 // the responses of those that succeeded, in seconds
	stops    []func()
}

func (r *rig) start(ctx context.Context) error {
	f, s := r.farm, r.setup
	with := settings{Directive: s.directive}
	if s.maxconn {
		with.Maxconn = f.slots
	}
	for _, c := range s.clusters(f) {
		for range c.servers {
			backend := newBackend(f.work, f.slots, c.speed)
			r.backends, r.stops = append(r.backends, backend), append(r.stops, backend.Close)
			with.Backends = append(with.Backends, upstream{backend.Listener.Addr().String(), c.weight})
		}
	}
	home, err := os.MkdirTemp("", "lbsim-"+s.program.name)
	if err != nil {
		return err
	}
	r.stops = append(r.stops, func() { _ = os.RemoveAll(home) })
	log, err := os.Create(r.log)
	if err != nil {
		return err
	}
	r.stops = append(r.stops, func() { _ = log.Close() })
	r.address, err = freeAddress()
	if err != nil {
		return err
	}
	with.Address = r.address
	stop, err := s.program.start(ctx, home, with, log)
	if err != nil {
		return err
	}
	r.stops = append(r.stops, stop)
	return nil
}

func (r *rig) run(ctx context.Context) error {
	if r.kill > 0 {
		defer time.AfterFunc(r.kill, func() { _ = r.backends[0].Config.Close() }).Stop()
	}
	var err error
	if r.answered, err = send(ctx, r.address, r.requests); err == nil && r.kill == 0 && len(r.answered) < len(r.requests) {
		err = errors.New("some requests were answered with an error")
	}
	if err != nil {
		return fmt.Errorf("%s: %w", r.log, err)
	}
	// A balancer logs a request after it has answered.
	whole := await(ctx, func() bool {
		text, err := os.ReadFile(r.log)
		return err == nil && bytes.Count(text, []byte("\n")) >= len(r.requests)
	})
	if !whole {
		return fmt.Errorf("%s lacks some of the %d requests", r.log, len(r.requests))
	}
	return nil
}

// stop undoes as much as start did, the balancer first.
func (r *rig) stop() {
	for _, stop := range slices.Backward(r.stops) {
		stop()
	}
}

func freeAddress() (string, error) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return "", err
	}
	return listener.Addr().String(), listener.Close()
}
