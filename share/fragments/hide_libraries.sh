# shellcheck shell=sh
# Keeps a locker's libraries from sh, env and Deno, which might not start with them.
# restoreEnvironment brings the value back. The subshell finds out whether the variable is read-only.
if [ -n "${LD_LIBRARY_PATH-}" ] && (unset LD_LIBRARY_PATH) 2>/dev/null; then
  export LOCKERS_KEPT_LD_LIBRARY_PATH="$LD_LIBRARY_PATH"
  unset LD_LIBRARY_PATH
fi
