#!/bin/sh
# Runs the checkout's Python so that it finds the kernel and the notebook
# runner, and so that the notebooks see $DATA as LOBNB_DATA and $OPTIONS as LOBNB_OPTIONS.
set -eu
root=$(CDPATH='' cd -- "$(dirname -- "$0")/.." && pwd -P)

LOBNB_DATA=$(sh "$root/tools/data.sh")
if [ -n "$LOBNB_DATA" ]; then export LOBNB_DATA; else unset LOBNB_DATA; fi
export LOBNB_OPTIONS="${OPTIONS:-}"

export JUPYTER_PATH="$root/notebooks${JUPYTER_PATH:+:$JUPYTER_PATH}"
export PYTHONPATH="$root/tools"
exec "$root/.tools/jupyter/bin/python" "$@"
