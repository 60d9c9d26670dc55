package result

import "github.com/lbsim/lbsim/internal/outline"

// section tells an outline, if the page is one, what comes next.
func (p *page) section(s outline.Section) {
	if p.outline != nil {
		p.outline.Section = s
	}
}

func (g grid) outline() *outline.Grid {
	convert := func(columns []column) (converted []outline.Column) {
		for _, c := range columns {
			converted = append(converted, outline.Column{Title: c.title, Cell: c.cell})
		}
		return converted
	}
	return &outline.Grid{Rows: g.rows, Labels: convert(g.labels), Columns: convert(g.columns), Instead: g.instead}
}
