# shellcheck shell=sh
# The probe process of lib/os/probe_process.ts. It answers each input line "ID PATH" with "ID".
# It accesses each path before Deno does, so that a frozen file server blocks this process and not
# Deno. It reads the start of a file or, if the path ends in a slash, a directory and the types of
# its entries. If $0 is "parallel", no request waits for another.
probe() {
  if [ -f "$2" ]; then
    read -r _ < "$2"
  elif [ -d "$2" ] && [ -z "${2##*/}" ]; then
    for entry in "$2"* "$2".*; do [ -L "$entry" ]; done
  fi
  echo "$1"
}
while IFS= read -r line; do
  set -- "${line%% *}" "${line#* }"
  if [ "$0" = parallel ]; then probe "$@" & else probe "$@"; fi
done
