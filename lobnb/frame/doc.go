// Package frame does the everyday work on a dataframe that gota leaves out or
// gets wrong: statistics that skip missing values, resampling, joins by time, and
// figures by column name.
//
// Its functions take gota's frames, such as those of lobnb's Day.Frame and
// Fit.Frame. Times are in the column named time, as text in the form that lobnb
// writes. A function that fails returns a frame or a figure that holds the error,
// which lobnb.Show reports, and passes on any error that it was handed.
package frame
