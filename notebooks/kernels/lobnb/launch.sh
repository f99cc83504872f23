#!/bin/sh
# Starts GoNB with this checkout as a workspace module, so that a cell can
# import lobnb. LOBNB_HEADLESS=1 gives errors as plain text and no completion.
set -eu
here=$(CDPATH='' cd -- "$(dirname -- "$0")" && pwd -P)
root=$(cd "$here/../../.." && pwd -P)

die() {
	printf '%s\n' "$*" >&2
	exit 1
}

gonb=$root/.tools/kernel/gonb
[ -x "$gonb" ] || die "The kernel is not installed. Run 'make setup' in $root"
LOBNB_GO=$(command -v go) || die "Go is not on the PATH that Jupyter was started with."
case $root in
*,*) die "GoNB cannot work in a path with a comma. Move or rename $root" ;;
esac

export LOBNB_GO
export LOBNB_TABLES="$here/tables.sh"
export PATH="$here/shim:$root/.tools/bin:$PATH"
unset GOWORK

if [ -n "${LOBNB_HEADLESS:-}" ]; then
	exec "$gonb" -kernel "$1" -go_work="$root" -raw_error
fi
PATH=$root/.tools/completion:$PATH
exec "$gonb" -kernel "$1" -go_work="$root" -logtostderr=false -log_file=/dev/null -stderrthreshold=FATAL
