package chart

import (
	"bytes"
	"image"
	"image/color"
	"image/draw"
	"image/png"
	"io"
	"slices"

	"golang.org/x/image/font/sfnt"
	"golang.org/x/image/math/fixed"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgpdf"
)

// outlined is a PDF canvas that draws text as shapes. The library's own text
// garbles letters outside Western European alphabets.
type outlined struct{ *vgpdf.Canvas }

// FillString implements [vg.Canvas].
func (c outlined) FillString(face font.Face, at vg.Point, text string) {
	var buffer sfnt.Buffer
	em := fixed.I(int(face.Face.UnitsPerEm()))
	scale := face.Font.Size / vg.Length(em)
	point := func(p fixed.Point26_6) vg.Point {
		return vg.Point{X: at.X + vg.Length(p.X)*scale, Y: at.Y - vg.Length(p.Y)*scale}
	}
	for _, letter := range text {
		// A letter that the font lacks is glyph 0, its empty box.
		glyph, _ := face.Face.GlyphIndex(&buffer, letter)
		segments, _ := face.Face.LoadGlyph(&buffer, glyph, em, nil)
		var path vg.Path
		var pen vg.Point
		for _, s := range segments {
			switch a, b := point(s.Args[0]), point(s.Args[1]); s.Op {
			case sfnt.SegmentOpMoveTo:
				path.Move(a)
				pen = a
			case sfnt.SegmentOpLineTo:
				path.Line(a)
				pen = a
			case sfnt.SegmentOpQuadTo:
				path.CubeTo(pen.Add(a.Sub(pen).Scale(2./3)), b.Add(a.Sub(b).Scale(2./3)), b)
				pen = b
			case sfnt.SegmentOpCubeTo:
				pen = point(s.Args[2])
				path.CubeTo(a, b, pen)
			}
		}
		if len(path) > 0 {
			path.Close()
			c.Fill(path)
		}
		at.X += face.Width(string(letter))
	}
}

// compactPNG is an image canvas that writes small files.
type compactPNG struct{ *vgimg.Canvas }

// WriteTo implements [io.WriterTo].
func (c compactPNG) WriteTo(w io.Writer) (int64, error) {
	var out bytes.Buffer
	if err := (&png.Encoder{CompressionLevel: png.BestCompression}).Encode(&out, paletted(c.Image())); err != nil {
		return 0, err
	}
	return out.WriteTo(w)
}

// paletted keeps the 256 commonest colours that can be told apart. The rest are on the smoothed edges of lines.
func paletted(source image.Image) *image.Paletted {
	bounds, uses := source.Bounds(), map[color.RGBA]int{}
	full := image.NewRGBA(bounds)
	draw.Draw(full, bounds, source, bounds.Min, draw.Src)
	pixel := func(i int) color.RGBA { return color.RGBA{full.Pix[4*i], full.Pix[4*i+1], full.Pix[4*i+2], 255} }
	var colours []color.RGBA // in order of appearance, so that ties sort the same way each time
	for i := range len(full.Pix) / 4 {
		if uses[pixel(i)]++; uses[pixel(i)] == 1 {
			colours = append(colours, pixel(i))
		}
	}
	slices.SortStableFunc(colours, func(a, b color.RGBA) int { return uses[b] - uses[a] })
	out, index := image.NewPaletted(bounds, nil), map[color.RGBA]uint8{}
	for _, c := range colours {
		if len(out.Palette) == 0 || len(out.Palette) < 256 && !alike(c, out.Palette.Convert(c)) {
			out.Palette = append(out.Palette, c)
		}
		index[c] = uint8(out.Palette.Index(c))
	}
	for i := range out.Pix {
		out.Pix[i] = index[pixel(i)]
	}
	return out
}

func alike(a color.RGBA, other color.Color) bool {
	b, _ := other.(color.RGBA)
	apart := func(x, y uint8) uint8 { return max(x, y) - min(x, y) }
	return max(apart(a.R, b.R), apart(a.G, b.G), apart(a.B, b.B)) < 7
}
