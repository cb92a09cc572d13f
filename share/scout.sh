# shellcheck shell=sh
# The scout of lib/os/scout.ts. It takes a path on each line, and answers each with an empty line.
# It reads what Deno will: a file's start or, where the path ends in a slash, a directory and the
# types of its entries.
while IFS= read -r path; do
  if [ -f "$path" ]; then
    read -r _ < "$path"
  elif [ -d "$path" ] && [ -z "${path##*/}" ]; then
    for entry in "$path"* "$path".*; do [ -L "$entry" ]; done
  fi
  echo
done
