# shellcheck shell=sh disable=SC2034 # The launcher and athrun include this, and use lockers_bin.
# Sets lockers_bin to the directory that really holds this script. A symlink to the script is
# resolved, because it may be in anyone's directory. Symlinks to directories need no resolving,
# because the kernel follows them before it applies "..".
lockers_self=$0
case $0 in */*) ;; *) lockers_self=./$0 ;; esac
if [ -L "$lockers_self" ]; then
  lockers_self=$(PATH=/usr/bin:/bin; exec readlink -f -- "$lockers_self")
fi
if [ ! -f "$lockers_self" ]; then
  echo "${0##*/}: cannot find its own installation; run it by its full path" >&2
  exit 127
fi
lockers_bin=${lockers_self%/*}
