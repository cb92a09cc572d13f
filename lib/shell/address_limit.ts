// V8 reserves a little over 32 GiB of addresses as it starts, and aborts if it cannot.
const NEEDED_KIB = 33 * 1024 * 1024;

/** Bourne code that makes room for Deno, or else ends with one line. */
export const RAISE_ADDRESS_LIMIT = [
  "lockers_hard=$(ulimit -H -v)",
  `[ "$lockers_hard" = unlimited ] || [ "$lockers_hard" -ge ${NEEDED_KIB} ] || { echo "\${0##*/}: cannot start under` +
  " ulimit -v $lockers_hard, as Deno reserves 33 GiB of addresses; run add --save FILE without that limit, and source" +
  ' the file here" >&2; exit 2; }',
  'export LOCKERS_SOFT_LIMIT="${LOCKERS_SOFT_LIMIT:-$(ulimit -S -v)}"',
  'ulimit -S -v "$lockers_hard"',
].join("; ");
