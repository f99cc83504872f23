#!/bin/sh
# Prints what the notebooks get as LOBNB_DATA for $DATA: the absolute path of a file, a folder
# or a pattern, a catalogue name as it is, or nothing for the synthetic day.
set -eu

refuse() {
	printf 'DATA=%s %s\n' "$DATA" "$1" >&2
	exit 2
}

[ -n "${DATA:-}" ] || exit 0

case $DATA in
/*) file=$DATA ;;
\~ | \~/*) file=$HOME${DATA#?} ;; # zsh and sh leave the tilde of DATA=~/x alone
*) file=$PWD/$DATA ;;
esac

if [ -f "$file" ] || { [ -d "$file" ] && [ "$DATA" != synthetic ] && [ "$DATA" != equilibrium ]; }; then
	[ -r "$file" ] || refuse "cannot be read: check its permissions."
	printf '%s\n' "$file"
	exit 0
fi
case $DATA in
*[*?[]*) DATA=$file ;; # a pattern, which lobnb matches itself
synthetic:*[!0-9]* | synthetic: | equilibrium:*[!0-9]* | equilibrium:) refuse "needs a whole number as its seed, as in ${DATA%%:*}:7" ;;
synthetic:* | equilibrium:*) ;;
[![:alnum:]]* | *[![:alnum:]_-]*) refuse "is neither a file nor a catalogue name. There is no file $file" ;;
esac
printf '%s\n' "$DATA"
