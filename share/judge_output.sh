# shellcheck shell=sh disable=SC3013 # Every sh that we run on has -ef.
# Tells where the code that add prints has gone, as Deno may not look at its own output. Exits 0 if
# a shell may evaluate it, 1 if nothing takes it, and 2 if a person is reading it as well.
# $1 is the process that started add, unless the user's shell is a csh or unknown.
[ -t 1 ] && exit 2
# Without /dev/fd there is no telling.
[ -e /dev/fd/1 ] || exit 0
if [ -p /dev/fd/1 ] || [ -S /dev/fd/1 ]; then
  [ -n "$1" ] || exit 0
  # Under ssh and in CI, all output is a pipe. In a csh script, only the executable is named csh.
  PATH=/usr/bin:/bin
  parent=$({ readlink "/proc/$1/exe" || ps -o comm= -p "$1"; } 2>/dev/null)
  case ${parent##*/} in *csh*) exit 0 ;; *) exit 1 ;; esac
fi
# A file that takes the messages too is a log.
[ -f /dev/fd/1 ] && [ /dev/fd/1 -ef /dev/fd/2 ] && exit 2
exit 1
