package petri

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
	"unicode"

	"faultnet/internal/lazyregexp"
)

type tokenKind uint8

const (
	endToken    tokenKind = iota
	numberToken           // 1.5e-3
	wordToken             // a keyword, or a name such as lane[2].fix{A, B}
	quotedToken           // a name in quotes; text is without them
	symbolToken
)

type token struct {
	kind   tokenKind
	text   string
	offset int
}

func (t token) String() string {
	if t.kind == endToken {
		return "the end"
	}
	return strconv.Quote(t.text)
}

const (
	identifier = `[\pL\pN\pM_]+`
	wordSyntax = identifier + `(?:\.` + identifier + `|\[[0-9]+\])*`
)

var (
	numberPattern = lazyregexp.New(`^(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?`)
	wordPattern   = lazyregexp.New(`^` + wordSyntax + `(?:\s*\{[^{}]*\})?`)
	symbolPattern = lazyregexp.New(`^(?:[=!<>]=|<>|&&|\|\||[-+*/(),#$=<>!&|])`)
	// plainPattern matches the names that scan to themselves.
	plainPattern = lazyregexp.New(`^[\pL_]` + `(?:` + wordSyntax + `)?(?:\.` + identifier +
		`|\[[0-9]+\])*(?:\{[\pL\pN_:.*, ]*\})?$`)
)

// synonyms maps other spellings of an operator to the one that the parser knows.
var synonyms = map[string]string{"==": "=", "<>": "!=", "&&": "and", "&": "and", "||": "or", "|": "or", "!": "not"}

func isOperatorWord(word string) bool {
	switch strings.ToLower(word) {
	case "and", "or", "not", "ormore", "orless":
		return true
	default:
		return false
	}
}

// quoteName writes a name so that the parser reads it back.
func quoteName(name string) string {
	if plainPattern().MatchString(name) && !isOperatorWord(name) {
		return name
	}
	return strconv.Quote(name)
}

// scan cuts text into tokens, of which the last is an endToken.
func scan(text string) ([]token, error) {
	var tokens []token
	afterHash := false
	for rest := text; ; {
		rest = strings.TrimLeftFunc(rest, unicode.IsSpace)
		offset := len(text) - len(rest)
		if rest == "" {
			return append(tokens, token{endToken, "", offset}), nil
		}
		t, length, err := scanToken(rest, afterHash)
		if err != nil {
			return nil, errorAt(text, offset, err)
		}
		t.offset, afterHash = offset, rest[0] == '#'
		tokens, rest = append(tokens, t), rest[length:]
	}
}

// scanToken reads one token. After a hash, a name may start with a digit or spell an operator.
func scanToken(rest string, afterHash bool) (t token, length int, err error) {
	if rest[0] == '"' || rest[0] == '\'' {
		return scanQuoted(rest)
	}
	if symbol := symbolPattern().FindString(rest); symbol != "" {
		if usual, ok := synonyms[symbol]; ok {
			return token{kind: symbolToken, text: usual}, len(symbol), nil
		}
		return token{kind: symbolToken, text: symbol}, len(symbol), nil
	}
	if number := numberPattern().FindString(rest); number != "" && !afterHash {
		return token{kind: numberToken, text: number}, len(number), nil
	}
	word := wordPattern().FindString(rest)
	switch {
	case word == "" && rest[0] == '{':
		return t, 0, errors.New("a brace must follow a name and be closed, as in port{Type}")
	case word == "":
		return t, 0, fmt.Errorf("unexpected %q; put an odd name in quotes", []rune(rest)[0])
	case isOperatorWord(word) && !afterHash:
		return token{kind: symbolToken, text: strings.ToLower(word)}, len(word), nil
	default:
		return token{kind: wordToken, text: word}, len(word), nil
	}
}

// scanQuoted reads a name in double quotes with Go's escapes, or in single quotes with none.
func scanQuoted(rest string) (t token, length int, err error) {
	if rest[0] == '\'' {
		if name, _, closed := strings.Cut(rest[1:], "'"); closed {
			return token{kind: quotedToken, text: name}, len(name) + 2, nil
		}
		return t, 0, errors.New("the quote is not closed")
	}
	quoted, err := strconv.QuotedPrefix(rest)
	if err != nil {
		return t, 0, errors.New("the quote is not closed, or holds a bad escape")
	}
	name, err := strconv.Unquote(quoted)
	return token{kind: quotedToken, text: name}, len(quoted), err
}

// errorAt says where in an expression a fault is.
func errorAt(text string, offset int, err error) error {
	const shown = 100
	column := len([]rune(text[:offset])) + 1
	if runes := []rune(text); len(runes) > shown {
		text = string(runes[:shown]) + "..."
	}
	return fmt.Errorf("in `%s`, column %d: %w", text, column, err)
}
