package filename

import (
	"path"
	"regexp"
	"slices"
	"strings"
)

// MayBeData reports whether a path with slashes may be that of data. Folders, hidden
// files, and the notes that vendors and Spark leave beside the data are not.
func MayBeData(file string) bool {
	name := strings.ToLower(path.Base(file))
	notes := []string{"thumbs.db", "desktop.ini", "manifest.json", "metadata.json", "condition.json", "_success", "_metadata", "_common_metadata"}
	prefixes := []string{".", "licen", "symbology.", "_started_", "_committed_"}
	return !strings.HasSuffix(file, "/") && !strings.HasPrefix(file, "__MACOSX/") && !strings.Contains(name, "readme") &&
		!slices.Contains(notes, name) && !slices.ContainsFunc(prefixes, func(prefix string) bool { return strings.HasPrefix(name, prefix) })
}

var partName = regexp.MustCompile(`^part[-_.]\d{1,6}\b|^DEUR-(pre|post)trade`)

// IsPart reports whether a name is that of one piece of a table, as Spark, Dask and Arrow cut it, or of a minute of Eurex's.
func IsPart(name string) bool { return partName.MatchString(name) }
