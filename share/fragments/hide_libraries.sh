# shellcheck shell=sh
# Hides LD_LIBRARY_PATH from sh, env and Deno, which might not start with the libraries of a locker.
# restoreEnvironment in lib/os/environment.ts restores the value. The subshell tests whether the
# variable is read-only.
if [ -n "${LD_LIBRARY_PATH-}" ] && (unset LD_LIBRARY_PATH) 2>/dev/null; then
  export LOCKERS_KEPT_LD_LIBRARY_PATH="$LD_LIBRARY_PATH"
  unset LD_LIBRARY_PATH
fi
