#!/bin/sh
# Installs the named parts under .tools/, each only if its pins have changed.
#
#   go          check that Go is recent enough
#   python      the same for Python
#   jupyter     JupyterLab and nbclient
#   kernel      GoNB, with the changes in tools/gonb, and goimports
#   completion  gopls, for completion and help in JupyterLab
#   linters     golangci-lint, ruff, mypy, shellcheck and hadolint
#   bench       pandas, SciPy and the other peers of the benchmarks
#   browser     Playwright, which drives a Chromium that is already installed
#   cache       compile what cells import and the cells' helper, so that the first cell is as quick as the rest
set -eu
CDPATH='' cd -P -- "$(dirname -- "$0")/.."
tools=$PWD/.tools
python=${PYTHON:-python3}
export GOWORK=off
# shellcheck source=tools/cellflags.sh
. tools/cellflags.sh

die() {
	printf '%s\n' "$*" >&2
	exit 1
}

need_go() {
	want=$(sed -n 's/^go 1\.\([0-9]*\).*/\1/p' go.mod)
	advice="lobnb needs Go 1.$want or later: see https://go.dev/doc/install"
	command -v go >/dev/null || die "Go is not installed, or not on the PATH. $advice"
	# Asked outside the module: inside it, an old Go fails or fetches a newer
	# one, which the cells, built elsewhere, would not use.
	have=$(cd / && go version | sed -n 's/.*go1\.\([0-9]*\).*/\1/p')
	[ -n "$have" ] || die "The command 'go version' does not work. $advice"
	[ "$have" -ge "$want" ] || die "This is Go 1.$have. $advice"
}

need_python() {
	advice="lobnb needs Python 3.10 or later. To choose one, add PYTHON=python3.12 or the like to the make command."
	command -v "$python" >/dev/null || die "$python is not installed, or not on the PATH. $advice"
	"$python" -c 'import sys; sys.exit(sys.version_info < (3, 10))' 2>/dev/null ||
		die "This is $("$python" -V 2>&1). $advice"
	"$python" -c 'import ensurepip, venv' 2>/dev/null ||
		die "$python cannot make virtual environments. On Debian or Ubuntu, install the package python3-venv."
}

# A part's stamp holds the checksum of its pins. It is removed before the part
# is installed and written after, so an interrupted installation starts again.
is_current() { [ "$(cat "$tools/$1.stamp" 2>/dev/null)" = "$2" ]; }
begin() {
	echo "Installing $1 in .tools/ (once; this can take a few minutes)" >&2
	mkdir -p "$tools"
	rm -f "$tools/$1.stamp"
}
finish() { echo "$2" >"$tools/$1.stamp"; }

# go_tool MODULE_FOLDER PACKAGE FOLDER
go_tool() {
	name=${2##*/}
	# These tools read Go source, so they must be as new as the Go in use.
	pins=$({ cat "$1/go.mod" "$1/go.sum" && go version; } | cksum)
	if is_current "$name" "$pins" && [ -x "$tools/$3/$name" ]; then return; fi
	begin "$name"
	mkdir -p "$tools/$3"
	go build -C "$1" -buildvcs=false "$no_dwarf" -ldflags='-s -w' -o "$tools/$3/$name.new" "$2" ||
		die "Could not build $name. Mend the error above and run the same command again."
	mv -f "$tools/$3/$name.new" "$tools/$3/$name"
	finish "$name" "$pins"
}

# Builds GoNB from a copy of its source, with the changes that tools/gonb/edit.sh makes.
changed_gonb() {
	pins=$({ cat tools/gonb/* lobnb/internal/render/phrase/nearest.go && go version; } | cksum)
	if is_current kernel "$pins" && [ -x "$tools/kernel/gonb" ]; then return; fi
	begin kernel
	module=github.com/janpfeifer/gonb
	copy=$tools/kernel/source
	go mod download -C tools/gonb "$module" || die "Could not fetch GoNB. Mend the error above and run the same command again."
	original=$(go list -C tools/gonb -m -f '{{.Dir}}' "$module")
	# Go's cache is read-only, and so is what an interruption left of a copy.
	[ ! -d "$copy" ] || chmod -R u+w "$copy"
	rm -rf "$copy"
	mkdir -p "$copy"
	(cd "$original" && cp -R ./*.go version.txt common gonbui internal version "$copy")
	chmod -R u+w "$copy"
	sh tools/gonb/edit.sh "$copy"
	# The copy takes our pins, and not its own.
	cp tools/gonb/go.mod tools/gonb/go.sum "$copy"
	go mod edit -C "$copy" -module="$module" -droprequire="$module"
	go build -C "$copy" -buildvcs=false "$no_dwarf" -ldflags='-s -w' -o ../gonb.new . ||
		die "Could not build GoNB. Mend the error above and run the same command again."
	mv -f "$tools/kernel/gonb.new" "$tools/kernel/gonb"
	rm -rf "$copy"
	finish kernel "$pins"
}

# environment NAME REQUIREMENTS
environment() {
	pins=$(cksum <"$2")
	# The import fails if the Python that made the environment has gone or changed.
	if is_current "$1" "$pins" && "$tools/$1/bin/python" -I -c 'import pip' 2>/dev/null; then return; fi
	need_python
	begin "$1"
	"$python" -m venv --clear "$tools/$1"
	"$tools/$1/bin/python" -I -m pip install --quiet --disable-pip-version-check --no-deps --requirement "$2" ||
		die "Could not install $2. Mend the error above and run the same command again."
	finish "$1" "$pins"
}

# Builds in a workspace like a cell's, where Go reads more of the module graph
# than it does in the module alone. After this, cells need no network.
warm_cache() (
	root=$PWD
	cell=$(mktemp -d)
	trap 'rm -rf "$cell"' EXIT
	cd "$cell"
	unset GOWORK
	echo 'module cell' >go.mod
	go work init . "$root"
	package=$(sed -n 's/^module //p' "$root/go.mod")/lobnb
	go build "$no_dwarf" -tags="$cell_tags" "$package" "$package/frame" "$package/interact"
	sh "$root/notebooks/kernels/lobnb/tables.sh"
)

for part; do
	case $part in
	go) need_go ;;
	python) need_python ;;
	jupyter) environment jupyter notebooks/requirements.txt ;;
	kernel)
		changed_gonb
		go_tool tools/gonb golang.org/x/tools/cmd/goimports bin
		;;
	completion) go_tool tools/gonb golang.org/x/tools/gopls completion ;;
	linters)
		go_tool tools/lint github.com/golangci/golangci-lint/v2/cmd/golangci-lint bin
		environment lint tools/lint/requirements.txt
		;;
	bench)
		"$python" -c 'import sys; sys.exit(sys.version_info < (3, 11))' ||
			die "The benchmarks need Python 3.11 or later. To choose one, add PYTHON=python3.12 or the like to the make command."
		environment bench bench/requirements.txt
		;;
	browser) environment browser tools/browser/requirements.txt ;;
	cache) warm_cache ;;
	*) die "setup.sh: there is no part called $part" ;;
	esac
done
