# shellcheck shell=sh disable=SC3045 # Every sh that we run on has ulimit -H and -v.
# Succeeds, with a warning, if the hard virtual memory limit is too low for add to start (see
# raise_memory_limit.sh). A file from add --save then makes its edits without calling add.
set -- "$(ulimit -H -v)"
[ "$1" != unlimited ] && [ "$1" -lt 34603008 ] &&
  echo "add: warning: under ulimit -v $1, saved lockers cannot be checked against those that are added" >&2
