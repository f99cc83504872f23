package cache

// ResultsVersion is part of the key of every stored result, in the cache and in a study. Raise it
// with any change that makes the same file and settings give other numbers.
const ResultsVersion = 1
