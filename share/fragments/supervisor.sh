# shellcheck shell=sh
# Runs a program for lib/os/program.ts. Arguments: SECRET_FILE PROGRAM ARGUMENT...
# It kills the whole process group when the pipe on standard input closes, which happens even if the
# parent gets kill -9. So no orphaned program is still working when a later run starts to recover.
. ./restore_memory_limit.sh
exec 3<&0 </dev/null
secret=$1; shift

# The watcher. Nothing is ever written to the pipe, so read returns only when it closes.
{ read -r _ <&3; [ -z "$secret" ] || rm -f "$secret"; kill 0; } >/dev/null 2>&1 &

"$@" 3<&-
# Save the program's exit status in $1, and then stop the watcher.
set -- $?
kill $!; wait $! 2>/dev/null
exit "$1"
