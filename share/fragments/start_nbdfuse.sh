# shellcheck shell=sh
# Starts nbdfuse in the background, where it keeps serving the disk. Arguments: DIRECTORY COMMAND...
directory=$1; shift
"$@" >"$directory/log" 2>&1 &

# nbdfuse writes its pid file once the disk can be opened. If it exits first, its log says why.
until [ -s "$directory/pid" ]; do
  kill -0 $! 2>/dev/null || { cat "$directory/log" >&2; exit 1; }
  sleep 0.01
done
