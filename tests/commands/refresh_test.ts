import { SOFTWARE_SETUP, transcript } from "../support/commands.ts";

transcript(
  "--refresh gives back the same versions, order and options after PATH is reset",
  String.raw`
  ${SOFTWARE_SETUP}
  $ bins cc/1 app/1 apps/R/4 plain late; mkdir cc/1/lib; lines app/locker.conf 'needs cc' 'set APP %v'; base=$PATH
  $ add app plain -l cc; add -f late; add apps/R; add app; env | sort > ../before; bins cc/2 app/2
  $ PATH=$base; unset APP LD_LIBRARY_PATH; t add --refresh; env | sort | diff ../before -
  $ PATH=$base; t add --module reload; t add --module refresh; env | sort | diff ../before -
  $ add --purge; test "$PATH" = "$base" && t add --refresh; echo "$APP$LOCKERS_ADDED".
  .
  $ add app; PATH=$base; add --refresh; add -r app; echo "$PATH" $LOCKERS_ADDED
  BASE
  $ add cc/1 plain; rm -r cc/1; PATH=$base; add --refresh 2> /dev/null || echo fails; echo "$PATH"
  fails
  BASE:~/lockers/plain/bin
  $ t add --refresh --purge; t add --list --refresh
  add: --purge and --refresh exclude each other; see --help
  [1]
  add: --list and --refresh exclude each other; see --help
  [1]
`,
);

transcript(
  "--refresh takes this machine's build, and needs no more than LOCKERS_ADDED",
  String.raw`
  ${SOFTWARE_SETUP}
  $ bins fit/1/arch/one fit/1/arch/two apps/R/4; ATHENA_SYS=one; add fit; ATHENA_SYS=two; add --refresh; echo "$PATH"
  ~/lockers/fit/1/arch/two/bin:BASE
  $ add --purge; export LOCKERS_ADDED=apps/R/4; t add --refresh; echo "$PATH" $LOCKERS_ADDED
  ~/lockers/apps/R/4/bin:BASE apps/R/4
`,
);
