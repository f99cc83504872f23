//go:build compat

package compat_test

import "testing"

// TestMeasuresEqualPandas has a script work out the standard measures from the raw files of real days.
func TestMeasuresEqualPandas(t *testing.T) {
	needRealData(t)
	t.Parallel()
	t.Log(tool(t, ".", absolute("../.tools/bench/bin/python"), "testdata/standard_measures.py", today.command(t), realData))
}
