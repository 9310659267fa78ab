// Package formats reads the files of test problems, a file to a format. It knows
// nothing of the functions that package problems makes of them.
//
// Each reader takes the text that [Decode] returns. Its errors name the line, and
// its notes say what it skipped or had to choose.
package formats
