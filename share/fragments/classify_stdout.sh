# shellcheck shell=sh disable=SC3013 # Every sh that we run on has -ef.
# Tells where the code that add prints has gone, as Deno may not look at its own output. Exits 0 if
# a shell may evaluate it, 1 if it seems to be kept for later, and 2 if nothing will evaluate it.
# $1 is the process that started add, and $2 the name of the user's shell.
[ -t 1 ] && exit 2
# Without /dev/fd there is no telling.
[ -e /dev/fd/1 ] || exit 0
if [ -p /dev/fd/1 ] || [ -S /dev/fd/1 ]; then
  case $2 in *csh*) exit 0 ;; esac
  # Under ssh and in CI, all output is a pipe. In a csh script, only the executable is named csh.
  PATH=/usr/bin:/bin
  parent=$({ readlink "/proc/$1/exe" || ps -o comm= -p "$1"; } 2>/dev/null)
  case ${parent##*/} in *csh*) exit 0 ;; *) exit 2 ;; esac
fi
# A file that takes the caller's output too is the log of a job.
[ /dev/fd/1 -ef "/proc/$1/fd/1" ] && exit 2
exit 1
