// Package results writes what an analysis has found as JSON, CSV, a workbook or text, just as the faultnet
// command does. Fill the type for the analysis, such as [Solution] or [Assessment], and pass it to
// [WriteJSON], [WriteCSV], [WriteXLSX] or [WriteText].
//
// Each kind of result has a file, named for its command. What they share is in trust.go (bounds and
// caveats), number.go, write.go and xlsx.go.
package results
