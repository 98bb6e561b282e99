package netio

import (
	"math"
	"strings"
	"unicode"

	"github.com/rivo/uniseg"
)

// labelSize is the size of a font that is no narrower than those in which the editors write names.
const labelSize = 12.5

// TextWidth gives the room that a label takes.
func TextWidth(text string) int { return int(math.Ceil(FontWidth(text, labelSize))) }

// FontWidth estimates the width of a text in a font such as Arial of some size, and errs on the wide side.
func FontWidth(text string, size float64) (width float64) {
	for _, r := range text {
		switch {
		case strings.ContainsRune(" .,:;!'|ijlftI/", r):
			width += 0.28
		case strings.ContainsRune("r(){}[]-*", r):
			width += 0.36
		case strings.ContainsRune("mwMW@%…", r):
			width += 0.9
		case r > unicode.MaxLatin1:
			width += max(0.7, 0.5*float64(uniseg.StringWidth(string(r))))
		case unicode.IsUpper(r):
			width += 0.72
		default:
			width += 0.56
		}
	}
	return width * size
}
