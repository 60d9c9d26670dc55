package sim

import "sync"

// progress gathers the workers' reports into calls of Options.Progress.
type progress struct {
	report  func(Progress)
	mu      sync.Mutex
	state   Progress
	done    int
	running map[int]float64 // by replication: the share done
}

func (p *progress) update(change func()) {
	if p.report == nil {
		return
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	change()
	p.state.Done = float64(p.done)
	for _, share := range p.running {
		p.state.Done += share
	}
	p.report(p.state)
}

func (p *progress) piloting() { p.update(func() { p.state.Pilot = true }) }

func (p *progress) plan(done, planned int) {
	p.update(func() { p.done, p.state, p.running = done, Progress{Planned: planned}, map[int]float64{} })
}

func (p *progress) moved(number int, share float64) {
	p.update(func() { p.running[number] = min(share, 1) })
}

func (p *progress) finished(number int) {
	p.update(func() { p.done++; delete(p.running, number) })
}
