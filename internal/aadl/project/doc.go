// Package project finds AADL source files and resolves names across them.
//
// Files are found, indexed and parsed only when a name needs them, so a broken file that nothing
// refers to does no harm. A name means one package throughout a project. A Project is not safe
// for concurrent use.
package project
