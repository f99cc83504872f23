package tilde

import "testing"

func TestOnlyALeadingTildeIsTheHomeFolder(t *testing.T) {
	t.Setenv("HOME", "/home/me")
	for path, want := range map[string]string{
		"~": "/home/me", "~/": "/home/me/", "~/days/*.csv": "/home/me/days/*.csv",
		"": "", "-": "-", "~you/x": "~you/x", "~$x.xlsx": "~$x.xlsx", "./~/x": "./~/x",
	} {
		if got := Expand(path); got != want {
			t.Errorf("%q became %q, want %q", path, got, want)
		}
	}
}
