package emv2

import (
	"slices"
	"strings"
)

// Type is an error type. Other names for it resolve to the same Type.
type Type struct {
	Name    string
	Library string
	Super   *Type
	// Properties are those of its library that apply to it.
	Properties []*Property
}

// Contains reports whether other is t or one of its subtypes.
func (t *Type) Contains(other *Type) bool {
	for ; other != nil; other = other.Super {
		if other == t {
			return true
		}
	}
	return false
}

// Token is one error type, or a product of several that occur together.
type Token []*Type

func (t Token) String() string {
	names := make([]string, len(t))
	for i, factor := range t {
		names[i] = factor.Name
	}
	return strings.Join(names, "*")
}

// Equal reports whether the tokens have the same factors.
func (t Token) Equal(other Token) bool { return slices.Equal(t, other) }

// Contains reports whether every error of the other token is also one of t: each factor of t
// contains a factor of the other. So A contains A*B.
func (t Token) Contains(other Token) bool {
	for _, factor := range t {
		if !slices.ContainsFunc(other, factor.Contains) {
			return false
		}
	}
	return true
}

// Tokens is a set of tokens in the order of their declaration.
type Tokens []Token

func (s Tokens) String() string {
	names := make([]string, len(s))
	for i, token := range s {
		names[i] = token.String()
	}
	return strings.Join(names, ", ")
}

// With returns the union of s and the tokens. It does not change s.
func (s Tokens) With(tokens ...Token) Tokens {
	s = slices.Clip(s)
	for _, token := range tokens {
		if !slices.ContainsFunc(s, token.Equal) {
			s = append(s, token)
		}
	}
	return s
}

// Contains reports whether one member contains the token.
func (s Tokens) Contains(token Token) bool {
	return slices.ContainsFunc(s, func(member Token) bool { return member.Contains(token) })
}

// Narrow returns what the tokens have in common with s: each token that s contains, and each
// member of s that a token contains.
func (s Tokens) Narrow(tokens ...Token) Tokens {
	var common Tokens
	for _, token := range tokens {
		if s.Contains(token) {
			common = common.With(token)
			continue
		}
		for _, member := range s {
			if token.Contains(member) && len(token) == len(member) {
				common = common.With(member)
			}
		}
	}
	return common
}

// Overlaps reports whether s and the tokens have an error in common.
func (s Tokens) Overlaps(tokens ...Token) bool { return len(s.Narrow(tokens...)) > 0 }
