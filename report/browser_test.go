//go:build browser

package report_test

import (
	"context"
	"fmt"
	"net/url"
	"os/exec"
	"path/filepath"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/cdproto/input"
	"github.com/chromedp/cdproto/log"
	"github.com/chromedp/cdproto/network"
	"github.com/chromedp/cdproto/runtime"
	"github.com/chromedp/chromedp"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lbsim/lbsim/chart"
	"github.com/lbsim/lbsim/report"
	"github.com/lbsim/lbsim/result"
)

// tab is a browser's tab, and what its pages have done.
type tab struct {
	ctx context.Context

	lock             sync.Mutex
	requests, errors []string
}

func newTab(t *testing.T) *tab {
	t.Helper()
	program, err := exec.LookPath("chromium")
	if err != nil {
		t.Skip("there is no chromium on PATH")
	}
	ctx, cancel := context.WithTimeout(context.Background(), 3*time.Minute)
	t.Cleanup(cancel)
	// The driver adds --no-sandbox for root, and only then.
	ctx, cancel = chromedp.NewExecAllocator(ctx, slices.Concat(chromedp.DefaultExecAllocatorOptions[:], []chromedp.ExecAllocatorOption{
		chromedp.ExecPath(program), chromedp.DisableGPU, chromedp.Flag("disable-quic", true), chromedp.Flag("disable-component-update", true),
	})...)
	t.Cleanup(cancel)
	ctx, cancel = chromedp.NewContext(ctx)
	t.Cleanup(cancel)
	b := &tab{ctx: ctx}
	require.NoError(t, chromedp.Listen(ctx, b.record))
	return b
}

func (b *tab) record(event any) {
	b.lock.Lock()
	defer b.lock.Unlock()
	switch e := event.(type) {
	case *network.EventRequestWillBeSent:
		b.requests = append(b.requests, e.Request.URL)
	case *runtime.EventExceptionThrown:
		b.errors = append(b.errors, e.ExceptionDetails.Text)
	case *log.EventEntryAdded: // such as a breach of the page's policy
		b.errors = append(b.errors, e.Entry.Text)
	}
}

// take returns what has been recorded since the last call.
func (b *tab) take() (requests, errors []string) {
	b.lock.Lock()
	defer b.lock.Unlock()
	requests, errors = b.requests, b.errors
	b.requests, b.errors = nil, nil
	return requests, errors
}

func (b *tab) do(t *testing.T, steps ...chromedp.Action[chromedp.Void]) {
	t.Helper()
	require.NoError(t, chromedp.Do(b.ctx, steps...))
}

// open shows a result's page. When the test ends, the page must have had no error, and have asked for nothing but itself.
func (b *tab) open(t *testing.T, res *result.Result, opts report.Options, screen chromedp.Action[chromedp.Void]) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "report.html")
	require.NoError(t, report.Save(path, res, opts))
	address := (&url.URL{Scheme: "file", Path: path}).String()
	b.do(t, screen, chromedp.Navigate(address))
	t.Cleanup(func() {
		requests, errors := b.take()
		assert.Equal(t, []string{address}, requests)
		assert.Empty(t, errors)
	})
}

func evaluate[T any](t *testing.T, b *tab, format string, args ...any) T {
	t.Helper()
	value, err := chromedp.Run(b.ctx, chromedp.Evaluate[T](fmt.Sprintf(format, args...)))
	require.NoError(t, err)
	return value
}

func (b *tab) texts(t *testing.T, selector string) []string {
	t.Helper()
	return evaluate[[]string](t, b, `[...document.querySelectorAll(%q)].map(e => e.textContent)`, selector)
}

// pointAt scrolls to the first point of a chart whose values have some text, and returns where it then is.
func (b *tab) pointAt(t *testing.T, text string) (x, y float64) {
	t.Helper()
	at := evaluate[[2]float64](t, b, `{
		const point = [...document.querySelectorAll("[data-values]")].find(p => p.dataset.values.includes(%q));
		point.scrollIntoView({block: "center"});
		const box = point.getBoundingClientRect();
		[box.x + box.width/2, box.y + box.height/2]
	}`, text)
	return at[0], at[1]
}

// tipBetween points at a place some part of the way from one point to another, across and down.
func (b *tab) tipBetween(t *testing.T, from, to string, partX, partY float64) string {
	t.Helper()
	b.pointAt(t, from)
	at := evaluate[[2]float64](t, b, `{
		const [p, q] = [%q, %q].map(text => [...document.querySelectorAll("[data-values]")].find(p => p.dataset.values.includes(text)).getBoundingClientRect());
		[p.x + p.width/2 + %v*(q.x - p.x), p.y + p.height/2 + %v*(q.y - p.y)]
	}`, from, to, partX, partY)
	b.do(t, chromedp.MouseEvent(input.DispatchMouseEventTypeMouseMoved, at[0], at[1]))
	return b.tip(t)
}

func (b *tab) tip(t *testing.T) string {
	t.Helper()
	return evaluate[string](t, b, `{const tip = document.getElementById("tip"); tip.checkVisibility() ? tip.textContent : ""}`)
}

func TestInABrowser(t *testing.T) {
	b := newTab(t)
	desktop := chromedp.EmulateViewport(1200, 800)
	phone := chromedp.EmulateViewport(390, 800, chromedp.EmulateMobile, chromedp.EmulateTouch)

	t.Run("content", func(t *testing.T) {
		b.open(t, threeCases("policy"), report.Options{Command: []string{"lbsim", "run", "a b.json"}}, desktop)
		assert.Equal(t, []string{"Answer", "Warnings", "Charts", "Tables", "Notes", "To reproduce it"}, b.texts(t, "h2"))
		assert.Contains(t, b.texts(t, "#answer")[0], "9.5")
		assert.Equal(t, []string{"lbsim run 'a b.json'"}, b.texts(t, "#command"))
	})

	t.Run("sort", func(t *testing.T) {
		b.open(t, threeCases("policy"), report.Options{}, desktop)
		const first = ".tables > div:first-child "
		heading := chromedp.CSS(first + "th:nth-child(2) button")
		names := func() []string { return b.texts(t, first+"td:first-child") }
		require.Equal(t, []string{"policy a", "policy b", "policy c"}, names())
		// As text, 100 would come before 20 and 9.5.
		b.do(t, chromedp.Click(heading))
		assert.Equal(t, []string{"policy b", "policy c", "policy a"}, names())
		b.do(t, chromedp.Click(heading))
		assert.Equal(t, []string{"policy a", "policy c", "policy b"}, names())
	})

	t.Run("hover", func(t *testing.T) {
		b.open(t, threeCases("policy"), report.Options{}, desktop)
		x, y := b.pointAt(t, "policy b")
		assert.Empty(t, b.tip(t))
		b.do(t, chromedp.MouseEvent(input.DispatchMouseEventTypeMouseMoved, x+2, y+2))
		assert.Regexp(t, `(?s)policy b.*9\.5`, b.tip(t))
		b.do(t, chromedp.MouseEvent(input.DispatchMouseEventTypeMouseMoved, 1, 1))
		assert.Empty(t, b.tip(t))
	})

	t.Run("a bar answers along its whole length", func(t *testing.T) {
		b.open(t, threeCases("policy"), report.Options{}, desktop)
		assert.Contains(t, b.tipBetween(t, "policy a", "policy b", 0, 1), "policy a")
		assert.Contains(t, b.tipBetween(t, "policy b", "policy a", 0, 1), "policy b")
	})

	t.Run("and so does one on its side", func(t *testing.T) {
		b.open(t, threeCases("a name that is too long to stand below"), report.Options{}, desktop)
		assert.Contains(t, b.tipBetween(t, "below a", "below b", 1, 0), "below a")
	})

	t.Run("curves", func(t *testing.T) {
		b.open(t, threeCases("policy"), report.Options{Figure: chart.Figure{Panels: []chart.Panel{{Series: []chart.Series{
			{Name: "long", Style: chart.Joined, Points: []chart.Point{{X: 0, Y: 1}, {X: 100, Y: 1.001}}},
			{Name: "near", Style: chart.Marks, Points: []chart.Point{{X: 30, Y: 1.5}}},
			{Name: "twin", Style: chart.Marks, Points: []chart.Point{{X: 70, Y: 9}, {X: 70.01, Y: 9.001}}},
		}}}}}, desktop)
		assert.Contains(t, b.tipBetween(t, "long: 1", "long: 1.001", 0.3, 0), "long: 1")
		assert.Regexp(t, `(?s)twin: 9\n.*twin: 9.001`, b.tipBetween(t, "twin", "twin", 0, 0))
		assert.Empty(t, b.tipBetween(t, "twin", "long", 1, 0), "nothing is near")
	})

	t.Run("a phone, with names that look like markup", func(t *testing.T) {
		b.open(t, threeCases(markup), report.Options{Command: []string{markup}, Files: []report.File{{Name: markup}}}, phone)
		x, y := b.pointAt(t, markup+" c")
		b.do(t, chromedp.TapXY(x, y))
		assert.Regexp(t, `(?s) c.*20`, b.tip(t))
		assert.Contains(t, b.tip(t), markup)
		assert.Equal(t, []string{markup}, b.texts(t, "h1"))
		assert.Equal(t, []string{markup + " warns"}, b.texts(t, "#warnings li"))
		assert.Empty(t, b.texts(t, "img, [onerror]"))
		assert.Len(t, b.texts(t, "script"), 1)
		assert.Equal(t, 390, evaluate[int](t, b, "document.documentElement.scrollWidth"))
	})

	t.Run("the policy stops another script, and this test would see it", func(t *testing.T) {
		b.open(t, threeCases("policy"), report.Options{}, desktop)
		assert.False(t, evaluate[bool](t, b, `{
			document.body.append(Object.assign(document.createElement("script"), {textContent: "window.ran = true"}));
			window.ran === true
		}`))
		b.lock.Lock()
		defer b.lock.Unlock()
		assert.Len(t, b.errors, 1)
		b.errors = nil
	})
}
