// Package scenario reads scenario files, and the traces that they name, into
// systems to simulate. It also has the built-in scenarios.
//
// A scenario is YAML or JSON. An error about it gives the key's path and its line.
//
// # Coarse stamps
//
// The tick is the largest power of ten, up to a second, that divides all gaps. If there are at least ten
// distinct stamps with two jobs each on average, it is the gaps' greatest common divisor, such as five
// minutes. The points are the same in every run, whatever run.seed is.
//
// # Tables as people save them
//
// The mark in 1.234 or 1,234 could part thousands. Such a number is read as a decimal or refused, by
// what the other numbers in the columns that are read show. For 1.234, and then for 1,234, if they have:
//
//   - a decimal point, as in 0.5: decimal; refused
//   - a decimal comma, as in 0,5: refused; decimal
//   - neither, and semicolons part the cells: refused; decimal
//   - neither, in any other file: decimal; refused
//
// In TSV, a line that has all its cells is a row, whatever quotes it holds; a spreadsheet's quoted
// tabs and line breaks are read too. In CSV a quoted cell may run over lines, but the file is refused if
// they look like rows.
//
// Summary rows are left out, with a warning that names them. A row's label is its first cell of words.
//
//   - Total, Subtotal and Grand total, also in some other languages, mark a summary anywhere.
//   - Sum, Average, Max, East Total and the like at the start of a row, and Total after another cell of
//     words, may also name data. They mark a summary if the row stands at the foot of the file, lacks a
//     value, or has the sum or mean of the rows since the last summary. Otherwise the row is read, with a
//     warning, and so are later rows of that label.
//   - More than 20 labelled rows together are data.
//   - A summary with no label is not recognised.
package scenario
