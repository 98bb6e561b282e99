// Package openpsa writes static fault trees in the Open-PSA Model Exchange Format.
package openpsa
