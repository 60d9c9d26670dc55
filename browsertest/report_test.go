package browsertest

import (
	"net/url"
	"path/filepath"
	"testing"

	"github.com/chromedp/cdproto/input"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lbsim/lbsim/chart"
	"github.com/lbsim/lbsim/internal/reporttest"
	"github.com/lbsim/lbsim/report"
	"github.com/lbsim/lbsim/result"
)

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
		b.open(t, reporttest.ThreeCases("policy"), report.Options{Command: []string{"lbsim", "run", "a b.json"}}, desktop)
		assert.Equal(t, []string{"Answer", "Warnings", "Charts", "Tables", "Notes", "To reproduce it"}, b.texts(t, "h2"))
		assert.Contains(t, b.texts(t, "#answer")[0], "9.5")
		assert.Equal(t, []string{"lbsim run 'a b.json'"}, b.texts(t, "#command"))
	})

	t.Run("sort", func(t *testing.T) {
		b.open(t, reporttest.ThreeCases("policy"), report.Options{}, desktop)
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
		b.open(t, reporttest.ThreeCases("policy"), report.Options{}, desktop)
		x, y := b.pointAt(t, "policy b")
		assert.Empty(t, b.tip(t))
		b.do(t, chromedp.MouseEvent(input.DispatchMouseEventTypeMouseMoved, x+2, y+2))
		assert.Regexp(t, `(?s)policy b.*9\.5`, b.tip(t))
		b.do(t, chromedp.MouseEvent(input.DispatchMouseEventTypeMouseMoved, 1, 1))
		assert.Empty(t, b.tip(t))
	})

	t.Run("keyboard", func(t *testing.T) {
		b.open(t, reporttest.ThreeCases("policy"), report.Options{Figure: chart.Figure{Panels: []chart.Panel{{Series: []chart.Series{
			{Name: "simulation", Style: chart.Marks, Points: []chart.Point{{X: 1, Y: 1}, {X: 2, Y: 5}}},
			{Name: "theory", Style: chart.Line, Points: []chart.Point{{X: 1, Y: 2}, {X: 2, Y: 9}}},
		}}}}}, desktop)
		b.do(t, chromedp.KeyEvent(kb.Tab), chromedp.KeyEvent(kb.ArrowRight), chromedp.KeyEvent(kb.ArrowRight))
		assert.Regexp(t, `(?s)simulation: 5.*theory: 9`, b.tip(t))
		b.do(t, chromedp.KeyEvent(kb.ArrowDown))
		assert.Regexp(t, `(?s)theory: 9.*simulation: 5`, b.tip(t))
	})

	t.Run("a bar answers along its whole length", func(t *testing.T) {
		b.open(t, reporttest.ThreeCases("policy"), report.Options{}, desktop)
		assert.Contains(t, b.tipBetween(t, "policy a", "policy b", 0, 1), "policy a")
		assert.Contains(t, b.tipBetween(t, "policy b", "policy a", 0, 1), "policy b")
	})

	t.Run("and so does one on its side", func(t *testing.T) {
		b.open(t, reporttest.ThreeCases("a name that is too long to stand below"), report.Options{}, desktop)
		assert.Contains(t, b.tipBetween(t, "below a", "below b", 1, 0), "below a")
	})

	t.Run("curves", func(t *testing.T) {
		b.open(t, reporttest.ThreeCases("policy"), report.Options{Figure: chart.Figure{Panels: []chart.Panel{{Series: []chart.Series{
			{Name: "long", Style: chart.Joined, Points: []chart.Point{{X: 0, Y: 1}, {X: 100, Y: 1.001}}},
			{Name: "near", Style: chart.Marks, Points: []chart.Point{{X: 30, Y: 1.5}}},
			{Name: "twin", Style: chart.Marks, Points: []chart.Point{{X: 70, Y: 9}, {X: 70.01, Y: 9.001}}},
		}}}}}, desktop)
		assert.Contains(t, b.tipBetween(t, "long: 1", "long: 1.001", 0.3, 0), "long: 1")
		assert.Regexp(t, `(?s)twin: 9\n.*twin: 9.001`, b.tipBetween(t, "twin", "twin", 0, 0))
		assert.Empty(t, b.tipBetween(t, "twin", "long", 1, 0), "nothing is near")
	})

	t.Run("a phone, with names that look like markup", func(t *testing.T) {
		b.open(t, reporttest.ThreeCases(reporttest.Markup), report.Options{Command: []string{reporttest.Markup}, Files: []report.File{{Name: reporttest.Markup}}}, phone)
		x, y := b.pointAt(t, reporttest.Markup+" c")
		b.do(t, chromedp.TapXY(x, y))
		assert.Regexp(t, `(?s) c.*20`, b.tip(t))
		assert.Contains(t, b.tip(t), reporttest.Markup)
		assert.Equal(t, []string{reporttest.Markup}, b.texts(t, "h1"))
		assert.Equal(t, []string{reporttest.Markup + " warns"}, b.texts(t, "#warnings li"))
		assert.Empty(t, b.texts(t, "img, [onerror]"))
		assert.Len(t, b.texts(t, "script"), 1)
		assert.Equal(t, 390, evaluate[int](t, b, "document.documentElement.scrollWidth"))
	})

	t.Run("the policy stops another script, and this test would see it", func(t *testing.T) {
		b.open(t, reporttest.ThreeCases("policy"), report.Options{}, desktop)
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
