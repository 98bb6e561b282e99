// Package routes gives the ways along which errors can travel in an instance model, for both annexes.
package routes
