# shellcheck shell=sh disable=SC3045 # Every sh that we run on has ulimit -S and -v.
# Gives a program the limit on addresses that the caller of the command had, before
# raise_memory_limit.sh raised it for Deno.
[ -z "${LOCKERS_SOFT_LIMIT-}" ] || ulimit -S -v "$LOCKERS_SOFT_LIMIT"; unset LOCKERS_SOFT_LIMIT
