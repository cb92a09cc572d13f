# shellcheck shell=sh
# For the launcher of a script that runs on the user's Deno.
lockers_deno=${LOCKERS_DENO:-deno}
# An open shell may still name a Deno that an upgrade has removed.
command -v "$lockers_deno" >/dev/null || lockers_deno=deno
if ! command -v "$lockers_deno" >/dev/null; then
  echo "${0##*/}: deno is not on PATH; LOCKERS_DENO can name it" >&2
  exit 127
fi
