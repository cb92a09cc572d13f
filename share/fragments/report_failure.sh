# shellcheck shell=sh disable=SC2034 # Those that include this use lockers_exec.
# To evaluate no output is a success. So under --init this shell outlives the program, and prints
# code that fails in every shell if that does. The function evaluates code once more.
lockers_exec=
case " $* " in
  *" --shell "*" --init"[\ =]*) trap 'set -- $?; [ $1 = 0 ] || echo "echo /bin/sh -c \\\"exit $1\\\";"' EXIT ;;
  *" --init"[\ =]* | *" -init"[\ =]*) trap 'set -- $?; [ $1 = 0 ] || echo "/bin/sh -c \"exit $1\";"' EXIT ;;
  *) lockers_exec='exec' ;;
esac
