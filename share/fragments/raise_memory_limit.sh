# shellcheck shell=sh disable=SC3045 # Every sh that we run on has ulimit -H, -S and -v.
# Raises the soft virtual memory limit to the hard limit, or exits with a message if that is too low
# for Deno. launcher.sh, start_binary.sh and athrun include this file.
# V8 reserves a little over 32 GiB of virtual memory as it starts, and aborts if it cannot.
# 34603008 KiB is 33 GiB.
lockers_hard=$(ulimit -H -v)
[ "$lockers_hard" = unlimited ] || [ "$lockers_hard" -ge 34603008 ] || {
  echo "${0##*/}: cannot start under ulimit -v $lockers_hard, as Deno reserves 33 GiB of addresses;" \
    "run add --save FILE without that limit, and source the file here" >&2
  exit 2
}
# restore_memory_limit.sh restores the old soft limit for the programs that a command starts.
export LOCKERS_SOFT_LIMIT="${LOCKERS_SOFT_LIMIT:-$(ulimit -S -v)}"
ulimit -S -v "$lockers_hard"
