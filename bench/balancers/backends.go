package main

import (
	"context"
	"crypto/sha256"
	"math/rand/v2"
	"net/http"
	"net/http/httptest"
	"sync"
	"time"
)

// work is how a kind of backend spends a request's size. It holds a slot while it has sent to slots.
type work func(ctx context.Context, slots chan struct{}, size time.Duration)

// newBackend starts a server on loopback.
func newBackend(spend work, slots int, speed float64) *httptest.Server {
	busy := make(chan struct{}, slots)
	return httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		size, err := time.ParseDuration(r.Header.Get(sizeHeader))
		if err != nil {
			http.Error(w, err.Error(), http.StatusBadRequest)
			return
		}
		spend(r.Context(), busy, time.Duration(float64(size)/speed))
	}))
}

// inThread sleeps in a slot, first come first served.
func inThread(ctx context.Context, slots chan struct{}, size time.Duration) {
	slots <- struct{}{}
	sleep(ctx, size)
	<-slots
}

// inEventLoop needs the slot for the request's size, and then waits for a database, for a time that
// the size's last digits draw.
func inEventLoop(ctx context.Context, slots chan struct{}, size time.Duration) {
	inThread(ctx, slots, size)
	sleep(ctx, time.Duration(float64(90*time.Millisecond)*rand.New(rand.NewPCG(uint64(size), 1)).ExpFloat64()))
}

// onCore really computes. The requests of a backend take turns at its cores, a slice each.
func onCore(_ context.Context, slots chan struct{}, size time.Duration) {
	for range size / slice {
		slots <- struct{}{}
		hash(hashesInSlice())
		<-slots
	}
}

const slice = 500 * time.Microsecond

var hashesInSlice = sync.OnceValue(func() int {
	const trial = 1_000_000
	began := time.Now()
	hash(trial)
	return int(trial * slice / time.Since(began))
})

func hash(times int) {
	var sum [sha256.Size]byte
	for range times {
		sum = sha256.Sum256(sum[:])
	}
}
