/**
 * Shell functions that interrupt a command at each of its steps in turn. `$PRELOAD` is a copy of
 * interrupt.js, and `$ATTACH` the built script.
 *
 *   at_every_step SIGNAL SETUP JUDGE ARGUMENT ...
 *
 * Before each run it evaluates SETUP, and after it JUDGE. It prints each thing that JUDGE said, once.
 */
export const AT_EVERY_STEP = String.raw`
at_every_step() {
  signal=$1 setup=$2 judge=$3 step=0; shift 3
  while [ $((step += 1)) -lt 200 ]; do
    eval "$setup"
    STEP=$step SIGNAL=$signal "$LOCKERS_DENO" run -qRWNES --allow-run --no-config --preload "$PRELOAD" \
      --ext=js "$ATTACH" "$@" >/dev/null 2>&1
    status=$?
    eval "$judge" 2>&1 | xargs
    [ $status -gt 128 ] || { echo "uninterrupted, it ends with $status"; break; }
  done 2>/dev/null | sort -u
}`.replaceAll("\n", "\n> ").slice(1);
