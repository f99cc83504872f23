#!/bin/sh
# Runs the program that reads and writes Parquet and xlsx for cells, which would
# be slow to link the libraries themselves. The program is named for a checksum of
# its source, and built if it is missing. Without arguments, it is only built.
set -eu
CDPATH='' cd -P -- "$(dirname -- "$0")/../../.."
# shellcheck source=tools/cellflags.sh
. tools/cellflags.sh
source=lobnb/internal/tablefile
sum=$(cat go.mod "$source"/cmd/tables/*.go "$source"/helper/*.go "$source"/parquet/*.go "$source"/xlsx/*.go | cksum)
program=$PWD/.tools/tables/${sum%% *}

if [ ! -x "$program" ]; then
	mkdir -p .tools/tables
	find .tools/tables -type f -mmin +60 -exec rm -f {} + # those of older source
	GOWORK=off "${LOBNB_GO:-go}" build -tags= -buildvcs=false "$no_dwarf" -ldflags='-s -w' -o "$program.$$" "./$source/cmd/tables" </dev/null >&2
	mv -f "$program.$$" "$program"
fi
[ $# -eq 0 ] || exec "$program" "$@"
