package report

import (
	"slices"
	"strconv"
	"strings"

	"faultnet/internal/lazyregexp"
)

// The report writes each probability, rate and time in scientific notation, so that a column can be read at a glance.

// figureDigits is the number of digits of a figure, but where the exact value matters.
const figureDigits = 3

// figureColumns are the titles, up to a bracket, of the columns that hold such figures.
var figureColumns = []string{
	"Birnbaum", "Budget", "Computed", "Computed then", "Elasticity", "Factor", "From", "Fussell-Vesely", "Limit", "Lower", "P",
	"Per flight hour", "Per hour", "Probability", "Risk achievement", "Risk reduction", "Slope", "Specified", "Target", "To", "Upper",
	"Value", "time",
}

const numberSyntax = `-?\d+(?:\.\d+)?(?:e[-+]\d+)?`

var (
	anyNumber = lazyregexp.New(numberSyntax)
	// oneFigure and twoFigures are whole cells. The second is an interval, or a value with its error.
	oneFigure  = lazyregexp.New(`^` + numberSyntax + `(?:/\w+)?$`)
	twoFigures = lazyregexp.New(`^` + numberSyntax + ` (?:to|±) ` + numberSyntax + `(?:/\w+)?$`)
	// inSentence is a number below 1 after a word that introduces a figure.
	inSentence = lazyregexp.New(`(?:\b(?:is|of|to|than|between|and)|=) \(?(?:0\.\d+|\d(?:\.\d+)?e-\d+)\b`)
)

func isFigureColumn(title string) bool {
	title, _, _ = strings.Cut(title, "(")
	return slices.Contains(figureColumns, strings.TrimSpace(title))
}

// scientific rewrites the numbers in a text with at least so many digits, and with no more unless they are to stay exact.
func scientific(text string, digits int, exact bool) string {
	return anyNumber().ReplaceAllStringFunc(text, func(number string) string {
		x, err := strconv.ParseFloat(number, 64)
		if err != nil || x == 0 {
			return number
		}
		rounded := strconv.FormatFloat(x, 'e', digits-1, 64)
		if all := strconv.FormatFloat(x, 'e', -1, 64); exact && len(all) > len(rounded) {
			return all
		}
		return rounded
	})
}

// formatRow rewrites the figures of a row. It rounds no bound, and no row in which two figures would then look the same.
func formatRow(titles, row []string, exact bool) []string {
	formatted, sources := slices.Clone(row), map[string]string{}
	for i, text := range row {
		switch {
		case !isFigureColumn(titles[i]):
		case twoFigures().MatchString(text):
			formatted[i] = scientific(text, 1, true)
		case oneFigure().MatchString(text):
			formatted[i] = scientific(text, figureDigits, exact)
			other, seen := sources[formatted[i]]
			if seen && !exact && other != text && slices.Contains([]string{"Target", "Limit"}, titles[i]) {
				return formatRow(titles, row, true)
			}
			sources[formatted[i]] = text
		}
	}
	return formatted
}

// formatSentence rewrites the probabilities in a sentence, and rounds none.
func formatSentence(text string) string {
	return inSentence().ReplaceAllStringFunc(text, func(words string) string { return scientific(words, figureDigits, true) })
}
