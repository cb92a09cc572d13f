# shellcheck shell=sh disable=SC3045 # Every sh that we run on has ulimit -H, -S and -v.
# Makes room for Deno, or else ends with one line. The launcher, athrun and add --init include it.
# V8 reserves a little over 32 GiB of addresses as it starts, and aborts if it cannot.
# 34603008 KiB is 33 GiB.
lockers_hard=$(ulimit -H -v)
[ "$lockers_hard" = unlimited ] || [ "$lockers_hard" -ge 34603008 ] || {
  echo "${0##*/}: cannot start under ulimit -v $lockers_hard, as Deno reserves 33 GiB of addresses;" \
    "run add --save FILE without that limit, and source the file here" >&2
  exit 2
}
# The programs that a command starts get this limit back.
export LOCKERS_SOFT_LIMIT="${LOCKERS_SOFT_LIMIT:-$(ulimit -S -v)}"
ulimit -S -v "$lockers_hard"
