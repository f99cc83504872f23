// Package frame does the everyday work on a dataframe that gota leaves out or gets wrong.
//
// Most questions are one chain of steps, which starts with Of and takes expressions:
//
//	frame.Of(day).With("ahead = lead(mid, 2)/mid - 1").By("q = qcut(imbalance, 5)").Summarize("mean(ahead)")
//
// An expression is made of the names of columns, numbers, text in single or double quotes, Go's
// operators, and functions of one row (abs, log, sqrt, bucket, ifelse), of its neighbours (lag,
// lead, diff, rolling_mean, rolling_sd, cumsum, qcut) or of a group (mean, median, sd, quantile,
// sum, min, max, first, last, count, corr). Summaries skip missing values, and time >= '14:00' is
// on the frame's own clock. docs/reference/expressions.md has every function.
//
// The other functions describe, resample, join and draw gota's frames, such as those of lobnb's
// Day.Frame and Query.Frame. Times are in the column named time, as text in the form that lobnb
// writes. A function that fails returns a frame or a figure that holds the error,
// which lobnb.Show reports, and passes on any error that it was handed.
package frame
