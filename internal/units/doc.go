// Package units converts between units of time, and reads rates and times as engineers write them. A year
// is 365 days, or 8760 hours, as is usual in reliability data. A month is a twelfth of that.
package units
