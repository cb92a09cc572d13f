# shellcheck shell=sh
# Runs a program for lib/os/program.ts. Arguments: SECRET_FILE PROGRAM ARGUMENT...
# The program's whole process group ends when the pipe on standard input closes, which it does even
# under kill -9. So nothing carries on behind the back of the run that mends the attachtab.
. ./restore_memory_limit.sh
exec 3<&0 </dev/null
secret=$1; shift

# The watcher. Nothing is ever written to the pipe, so read returns only when it closes.
{ read -r _ <&3; [ -z "$secret" ] || rm -f "$secret"; kill 0; } >/dev/null 2>&1 &

"$@" 3<&-
# Keeps the status while the watcher is sent away.
set -- $?
kill $!; wait $! 2>/dev/null
exit "$1"
