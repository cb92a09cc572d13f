# shellcheck shell=bash
# Runs a command with its output in a file, and prints its microseconds or its peak memory in KiB.
# This shell is the user's already, so the clock counts neither the change of user nor its start.
# Arguments: time|memory FILE COMMAND
quantity=$1 output=$2
eval "set -- $3"

if [ "$quantity" = memory ]; then
  /usr/bin/time -o "$output.peak" -f %M "$@" > "$output" 2>&1 || exit
  exec cat "$output.peak"
fi

start=$EPOCHREALTIME
"$@" > "$output" 2>&1 || exit
end=$EPOCHREALTIME
echo $((${end/./} - ${start/./}))
