// Package present puts results into the tables and sentences that the commands and the report share.
package present
