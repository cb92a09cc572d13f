# shellcheck shell=sh
# The scout of lib/os/probe_process.ts. Each line is a number and a path, and it answers with the number.
# It reads what Deno will: a file's start or, where the path ends in a slash, a directory and the
# types of its entries. If $0 is "apart", no errand waits for another.
look() {
  if [ -f "$2" ]; then
    read -r _ < "$2"
  elif [ -d "$2" ] && [ -z "${2##*/}" ]; then
    for entry in "$2"* "$2".*; do [ -L "$entry" ]; done
  fi
  echo "$1"
}
while IFS= read -r line; do
  set -- "${line%% *}" "${line#* }"
  if [ "$0" = apart ]; then look "$@" & else look "$@"; fi
done
