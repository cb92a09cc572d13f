# shellcheck shell=sh disable=SC3013 # Every sh that we run on has -ef.
# Finds out where the standard output of add goes, which Deno's permissions keep add from seeing.
# Exits 0 if csh may evaluate it, 1 if it seems to be saved to a file, and 2 if nothing will
# evaluate it. $1 is the pid of add's parent, and $2 is the name of the user's shell.
[ -t 1 ] && exit 2
# Without /dev/fd we cannot tell, so assume that all is well.
[ -e /dev/fd/1 ] || exit 0
if [ -p /dev/fd/1 ] || [ -S /dev/fd/1 ]; then
  case $2 in *csh*) exit 0 ;; esac
  # A pipe proves nothing under ssh or in CI, so check whether the parent is csh. Look at its
  # executable, because a process that runs a csh script is named after the script.
  PATH=/usr/bin:/bin
  parent=$({ readlink "/proc/$1/exe" || ps -o comm= -p "$1"; } 2>/dev/null)
  case ${parent##*/} in *csh*) exit 0 ;; *) exit 2 ;; esac
fi
# If the parent's output goes to the same file, that file is a job's log.
[ /dev/fd/1 -ef "/proc/$1/fd/1" ] && exit 2
exit 1
