// Package chart draws line charts as SVG and PNG, with linear or logarithmic axes.
package chart
