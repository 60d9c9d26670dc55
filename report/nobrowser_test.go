//go:build !browser

package report_test

import "testing"

func TestInABrowser(t *testing.T) {
	t.Skip("its driver is slow to compile; with Chromium on PATH, run: go test -tags browser ./report")
}
