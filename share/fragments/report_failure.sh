# shellcheck shell=sh disable=SC2034 # The files that include this one use lockers_exec.
# eval "$(add --init bash)" would succeed if add died without output. So with --init, this shell
# does not exec add, but waits for it. If add fails, the trap prints code that fails in any shell.
# With --shell, the add function evaluates the output first, so the code is wrapped in an echo.
lockers_exec=
case " $* " in
  *" --shell "*" --init"[\ =]*) trap 'set -- $?; [ $1 = 0 ] || echo "echo /bin/sh -c \\\"exit $1\\\";"' EXIT ;;
  *" --init"[\ =]* | *" -init"[\ =]*) trap 'set -- $?; [ $1 = 0 ] || echo "/bin/sh -c \"exit $1\";"' EXIT ;;
  *) lockers_exec='exec' ;;
esac
