package phrase

import "strings"

// Nearest returns the known word that a mistyped one was most likely meant to be, or "" if
// none is close. A word is close if it takes one edit in every three letters to reach it, or
// if the typed word is its first three letters or more. Case is ignored. A tie goes to the first
// word that starts with the typed letter, or else to the first.
func Nearest(typed string, known []string) string {
	typed = strings.ToLower(typed)
	letters := []rune(typed)
	allowed := (len(letters) + 1) / 3
	nearest, fewest := "", 2*(allowed+1)
	for _, word := range known {
		lower := strings.ToLower(word)
		n := EditDistance(typed, lower)
		if len(letters) >= 3 && strings.HasPrefix(lower, typed) {
			n = min(n, allowed)
		}
		n *= 2
		if len(letters) > 0 && !strings.HasPrefix(lower, string(letters[0])) {
			n++
		}
		if n < fewest {
			nearest, fewest = word, n
		}
	}
	return nearest
}

// EditDistance returns how many letters must be added, dropped, changed or swapped with a neighbour to
// turn one word into another, which is their optimal string alignment distance.
func EditDistance(from, to string) int {
	a, b := []rune(from), []rune(to)
	d := make([][]int, len(a)+1) // d[i][j] is the distance from a[:i] to b[:j]
	for i := range d {
		d[i] = make([]int, len(b)+1)
		for j := range d[i] {
			switch {
			case i == 0 || j == 0:
				d[i][j] = i + j
			case a[i-1] == b[j-1]:
				d[i][j] = d[i-1][j-1]
			default:
				d[i][j] = 1 + min(d[i-1][j], d[i][j-1], d[i-1][j-1])
				if i > 1 && j > 1 && a[i-1] == b[j-2] && a[i-2] == b[j-1] {
					d[i][j] = min(d[i][j], 1+d[i-2][j-2])
				}
			}
		}
	}
	return d[len(a)][len(b)]
}
