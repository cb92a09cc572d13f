# shellcheck shell=sh
# Part of launcher.sh: sets lockers_deno for a script that runs on the user's Deno.
lockers_deno=${LOCKERS_DENO:-deno}
# In a long-running shell, LOCKERS_DENO may name a Deno that an upgrade has since removed.
command -v "$lockers_deno" >/dev/null || lockers_deno=deno
if ! command -v "$lockers_deno" >/dev/null; then
  echo "${0##*/}: deno is not on PATH; LOCKERS_DENO can name it" >&2
  exit 127
fi
