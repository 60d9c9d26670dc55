package browsertest

import (
	"context"
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lbsim/lbsim/internal/reporttest"
	"github.com/lbsim/lbsim/web"
)

// await waits until an expression of the page is true.
func (b *tab) await(t *testing.T, format string, args ...any) {
	t.Helper()
	condition := fmt.Sprintf(format, args...)
	for !evaluate[bool](t, b, "Boolean(%s)", condition) {
		select {
		case <-b.ctx.Done():
			t.Fatalf("never: %s", condition)
		case <-time.After(50 * time.Millisecond):
		}
	}
}

func (b *tab) awaitText(t *testing.T, selector, text string) {
	t.Helper()
	b.await(t, `document.querySelector(%q)?.textContent.includes(%q)`, selector, text)
}

// fill changes a field as a user would.
func (b *tab) fill(t *testing.T, selector, value, event string) {
	t.Helper()
	evaluate[bool](t, b, `{const e = document.querySelector(%q); e.value = %s; e.dispatchEvent(new Event(%q))}`, selector, reporttest.Quoted(value), event)
}

func (b *tab) value(t *testing.T, selector string) string {
	t.Helper()
	return evaluate[string](t, b, `document.querySelector(%q).value`, selector)
}

func (b *tab) press(t *testing.T, selector string) {
	t.Helper()
	b.do(t, chromedp.Click(chromedp.CSS(selector)))
}

// saved returns the result that the page offers. Its policy forbids fetching that, so the test keeps each blob.
func (b *tab) saved(t *testing.T) string {
	t.Helper()
	b.awaitText(t, "#status", "Done.")
	evaluate[bool](t, b, `window.saved = ""; blobs.get(document.querySelector("#save-result").href).text().then(text => saved = text); true`)
	b.await(t, "saved")
	return evaluate[string](t, b, "saved")
}

func command(t *testing.T, input string, args ...string) string {
	t.Helper()
	cmd := exec.CommandContext(context.Background(), "go", append([]string{"run", "./cmd/lbsim"}, args...)...)
	cmd.Dir, cmd.Stdin = "..", strings.NewReader(input)
	out, err := cmd.Output()
	require.NoError(t, err)
	return string(out)
}

func parsed(t *testing.T, text string) float64 {
	t.Helper()
	x, err := strconv.ParseFloat(text, 64)
	require.NoError(t, err)
	return x
}

func TestThePlayground(t *testing.T) {
	const farm = "servers: 20\narrivals: {load: 0.8}\npolicy: {kind: sq}\nrun: {replications: 20, warmup: 50, length: 200}\n"
	dir := t.TempDir()
	require.NoError(t, web.Build(t.Context(), dir))
	want := command(t, farm, "run", "-", "--format", "json")
	server := httptest.NewServer(http.FileServer(http.Dir(dir)))
	defer server.Close()
	b := newTab(t)
	b.do(t, chromedp.EmulateViewport(390, 800), chromedp.Navigate(server.URL))
	b.awaitText(t, "#status", "Ready.")
	evaluate[bool](t, b, `{
		const create = URL.createObjectURL;
		window.blobs = new Map();
		URL.createObjectURL = blob => { const address = create(blob); blobs.set(address, blob); return address };
		true
	}`)

	t.Run("the first load is at most 10 MB", func(t *testing.T) {
		files, err := os.ReadDir(dir)
		require.NoError(t, err)
		var size int64
		for _, file := range files {
			info, err := file.Info()
			require.NoError(t, err)
			size += info.Size()
		}
		assert.LessOrEqual(t, size, int64(10e6))
	})

	t.Run("an example and a slider", func(t *testing.T) {
		b.fill(t, "#examples", "steady", "change")
		b.awaitText(t, "#figures", "simulation")
		b.fill(t, `[name="policy.d"]`, "1", "input")
		b.fill(t, `[name="arrivals.load"]`, "0.5", "input")
		b.awaitText(t, "#figures", "mean response: theory 2 (exact), simulation")
		assert.Zero(t, evaluate[int](t, b, `document.documentElement.scrollWidth - innerWidth`), "it fits a phone")
	})

	t.Run("an edit with an error", func(t *testing.T) {
		b.fill(t, "#scenario", farm+"bufer: 3", "input")
		b.awaitText(t, "#error", "line 5")
		assert.Equal(t, []string{"5\n"}, b.texts(t, "#lines mark"))
	})

	t.Run("a stop", func(t *testing.T) {
		b.fill(t, "#scenario", strings.Replace(farm, "length: 200", "length: 2e6", 1), "input")
		b.press(t, "[data-command=run]")
		b.awaitText(t, "#status", "replications are done")
		b.press(t, "#stop")
		b.awaitText(t, "#status", "Stopped.")
	})

	t.Run("the result is the command's", func(t *testing.T) {
		b.fill(t, "#scenario", farm, "input")
		b.press(t, "[data-command=run]")
		// Go's math.Exp has assembly for some processors, which differs in the last digit.
		got, number := b.saved(t), regexp.MustCompile(`\d+\.\d+(e-\d+)?`)
		require.Equal(t, number.ReplaceAllString(want, "x"), number.ReplaceAllString(got, "x"))
		wanted := number.FindAllString(want, -1)
		for i, text := range number.FindAllString(got, -1) {
			assert.InEpsilon(t, parsed(t, wanted[i]), parsed(t, text), 1e-12)
		}
	})

	t.Run("a dropped log", func(t *testing.T) {
		log, err := os.ReadFile(filepath.Join("..", "examples", "trace", "access.log.gz"))
		require.NoError(t, err)
		encoded, err := json.Marshal(log)
		require.NoError(t, err)
		const drop = `{
			const dataTransfer = new DataTransfer();
			dataTransfer.items.add(new File([%s], "my access.log.gz"));
			dispatchEvent(new DragEvent("drop", {dataTransfer}))
		}`
		evaluate[bool](t, b, drop, "new Uint8Array(51e6)")
		b.awaitText(t, "#status", "lbsim fit")
		evaluate[bool](t, b, drop, fmt.Sprintf("Uint8Array.from(atob(%s), c => c.charCodeAt(0))", encoded))
		assert.Contains(t, b.saved(t), "1 thread")
	})

	t.Run("the animation can be paused", func(t *testing.T) {
		b.awaitText(t, ".race p", "waiting at time")
		b.press(t, "#pause")
		before := evaluate[string](t, b, `document.querySelector("canvas").toDataURL()`)
		time.Sleep(300 * time.Millisecond)
		assert.Equal(t, before, evaluate[string](t, b, `document.querySelector("canvas").toDataURL()`))
		b.press(t, "#pause")
		b.await(t, `document.querySelector("canvas").toDataURL() != %q`, before)
	})

	t.Run("a link is text, runs nothing, and survives a reload", func(t *testing.T) {
		text := farm + "name: " + string(reporttest.Quoted(reporttest.Markup))
		b.do(t, chromedp.Navigate("about:blank"), chromedp.Navigate(server.URL+"/#"+url.Values{"scenario": {text}, "servers": {"7"}}.Encode()))
		for range 2 {
			b.await(t, `document.querySelector("[name=servers]")`)
			b.awaitText(t, "#status", "Ready.")
			assert.Equal(t, []string{text, "7"}, []string{b.value(t, "#scenario"), b.value(t, "[name=servers]")})
			assert.Empty(t, b.texts(t, "#figures *, #answer *, img"))
			b.do(t, chromedp.Reload())
		}
	})

	requests, errors := b.take()
	assert.Empty(t, errors)
	for _, request := range requests {
		assert.True(t, strings.HasPrefix(request, server.URL) || strings.HasPrefix(request, "data:"), request)
	}
}
