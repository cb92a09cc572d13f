# shellcheck shell=sh disable=SC3045 # Every sh that we run on has ulimit -H and -v.
# For a saved file: succeeds, with a warning, under a limit for which raise_memory_limit.sh gives up.
set -- "$(ulimit -H -v)"
[ "$1" != unlimited ] && [ "$1" -lt 34603008 ] &&
  echo "add: warning: under ulimit -v $1, saved lockers cannot be checked against those that are added" >&2
