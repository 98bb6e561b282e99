// Package formattest checks the readers and writers of net files, for their tests.
package formattest
