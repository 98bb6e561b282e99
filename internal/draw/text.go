package draw

import (
	"strings"
	"unicode"

	"faultnet/internal/netio"
	"faultnet/internal/output"
)

// sansSerif names fonts whose widths [netio.FontWidth] knows.
const sansSerif = "Liberation Sans,Arial,Helvetica,sans-serif"

// wrap breaks a text into lines of a width. If they are more than most, an ellipsis stands for those in the middle.
func wrap(text string, size, width float64, most int) (lines []string) {
	runes := []rune(output.Printable(text))
	for len(runes) > 0 {
		end := lineEnd(runes, size, width)
		lines, runes = append(lines, strings.TrimSpace(string(runes[:end]))), runes[end:]
	}
	if len(lines) > most {
		lines = append(append(lines[:most/2:most/2], "…"), lines[len(lines)-(most-1)/2:]...)
	}
	return lines
}

// lineEnd counts the runes of the first line. It breaks between words or the parts of a path if it can,
// or else between the words of a name such as main_pump or MainPump.
func lineEnd(runes []rune, size, width float64) int {
	used, betweenWords, betweenNames, inName := 0.0, 0, 0, 0
	for i, r := range runes {
		switch {
		case i == 0:
		case runes[i-1] == ' ':
			betweenWords, betweenNames = i, i
		case r == '{' || runes[i-1] == '.' && !unicode.IsDigit(r) && r != ' ':
			betweenNames = i
		case runes[i-1] == '_' || unicode.IsUpper(r) && unicode.IsLower(runes[i-1]):
			inName = i
		}
		used += netio.FontWidth(string(r), size)
		switch {
		case used <= width || r == ' ':
		case betweenWords > i/3:
			return betweenWords
		case betweenNames > 0:
			return betweenNames
		case inName > 0:
			return inName
		default:
			return max(i, 1)
		}
	}
	return len(runes)
}
