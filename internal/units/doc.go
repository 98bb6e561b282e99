// Package units converts between units of time. A year is 365 days, or 8760 hours, as is usual
// in reliability data.
package units
