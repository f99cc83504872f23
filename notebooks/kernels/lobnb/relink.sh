#!/bin/sh
# Builds a cell's program as the last one was built: relink.sh PROGRAM build FLAG…
#
# "go build" spends a quarter of its time making sure that no package has changed, and only
# then compiles and links. This does the two at once. It repeats the last cell's two
# commands while "go build -n" makes a new plan, and keeps the program only if
# that plan has nothing new. Otherwise it fails in silence, and the caller runs "go build".
set -u
export LC_ALL=C
export GOGC=off # One cell makes too little garbage to be worth collecting.
program=$1
shift
work=.relink
linked=$work/b001/exe/a.out
mkdir -p ${linked%/*}

# steps PLAN prints the commands that do any work.
steps() { grep -Ev '^($|#|EOF$|(mkdir|cd|mv|rm|packagefile|modinfo|go tool buildid) |cat >.*/importcfg.link )' "$1"; }

repeat_plan() {
	grep '^packagefile ' $work/plan >$work/b001/importcfg &&
		grep -E '^(packagefile|modinfo) ' $work/plan >$work/b001/importcfg.link &&
		steps $work/plan | xargs -L 1 env # Unlike eval, xargs reads quotation marks and expands nothing.
}

# One core is enough to finish before the linker, and leaves it the others.
make_plan() { GOMAXPROCS=1 "$LOBNB_GO" "$@" -n -o $work/none >$work/printed 2>&1; }

# A cell that is run again needs no new program, if even the plan's ids are those of the kept one.
if cmp -s main.go $work/source; then
	[ -f $work/kept ] && make_plan "$@" && cmp -s $work/printed $work/kept && exec ln -f $linked "$program"
	exit 1
fi
rm -f $work/kept
cp main.go $work/source 2>/dev/null || exit 1

make_plan "$@" &
repeat_plan >/dev/null 2>&1
repeated=$?
wait $! || exit 1

# The ids of the build, and the packages that the cell itself names, differ from cell to cell.
sed -e "s/[$]WORK/$work/g" -e 's/ -buildid[ =][^ ]*//' -e '/\/importcfg << /,/^EOF$/d' $work/printed >$work/new
if [ $repeated = 0 ] && ! grep -qvxFf $work/plan $work/new; then
	mv -f $work/printed $work/kept
	exec ln -f $linked "$program"
fi
case $(steps $work/new | sed -e 's/.*\/compile -o .*/compile/' -e 's/.*\/link -o .*/link/' | tr '\n' ' ') in
"compile link ") mv -f $work/new $work/plan ;;
esac
exit 1
