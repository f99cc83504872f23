#!/bin/sh
# Runs "go test" with these arguments, and fails if any test is skipped.
set -eu
log=$(mktemp)
trap 'rm -f "$log"' EXIT

if ! go test -v "$@" >"$log" 2>&1; then
	grep -Ev '^ *(=== (RUN|PAUSE|CONT)|--- PASS)' "$log"
	exit 1
fi
grep -E '^(ok|\?) ' "$log"
if grep -E -B1 '^ *--- SKIP' "$log"; then
	echo "No Go test may be skipped where the real order books are present." >&2
	exit 1
fi
