#!/bin/sh
# Makes this checkout's kernel known to the user's own Jupyter, wherever that is
# installed. With the argument "remove", undoes it.
set -eu
root=$(CDPATH='' cd -- "$(dirname -- "$0")/.." && pwd -P)

case $(uname) in
Darwin) data=$HOME/Library/Jupyter ;;
*) data=${XDG_DATA_HOME:-$HOME/.local/share}/jupyter ;;
esac
spec=${JUPYTER_DATA_DIR:-$data}/kernels/lobnb

if [ "${1:-}" = remove ]; then
	rm -f "$spec/kernel.json" "$spec/launch.sh"
	[ ! -d "$spec" ] || rmdir "$spec"
	echo "Jupyter no longer has the kernel in $spec"
	exit
fi

quoted() { printf "'%s'" "$(printf %s "$1" | sed "s/'/'\\\\''/g")"; }

mkdir -p "$spec"
# A Jupyter started from the desktop may have no Go on its PATH.
cat >"$spec/launch.new" <<EOF
#!/bin/sh
root=$(quoted "$root")
export PATH=$(quoted "$(dirname -- "$(command -v go)")"):"\$PATH"
[ ! -d "\$root/notebooks/kernels" ] || exec sh "\$root/notebooks/kernels/lobnb/launch.sh" "\$@"
printf '%s\n' "lobnb is no longer in \$root. Run 'make install-kernel' where it is now." >&2
exit 1
EOF
mv -f "$spec/launch.new" "$spec/launch.sh"
cp "$root/notebooks/kernels/lobnb/kernel.json" "$spec/kernel.new"
mv -f "$spec/kernel.new" "$spec/kernel.json"
echo "Jupyter now has the kernel \"Go (lobnb)\", in $spec"
echo "It runs from $root, so keep that folder."
