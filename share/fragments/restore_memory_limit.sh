# shellcheck shell=sh disable=SC3045 # Every sh that we run on has ulimit -S and -v.
# Restores the caller's virtual memory limit, which raise_memory_limit.sh raised for Deno, before
# another program is started.
[ -z "${LOCKERS_SOFT_LIMIT-}" ] || ulimit -S -v "$LOCKERS_SOFT_LIMIT"; unset LOCKERS_SOFT_LIMIT
