// Package netkit helps the makers of nets for trees and automata.
package netkit
