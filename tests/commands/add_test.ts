import { transcript } from "../support/commands.ts";

/** `printed` shows what add prints, but for its record. */
const PLAIN = `$ printed() { t "$@" 2>&1 | grep -v '^[a-z]* LOCKERS_'; }`;
const INIT = '$ eval "$(command add --init sh)"';

transcript(
  "add edits the three variables, and -r undoes it",
  `
  ${PLAIN}
  $ printed add -b editor; printed add editor
  export PATH='BASE:/mit/editor/arch/amd64_deb120/bin';
  export MANPATH=':/mit/editor/man';
  export INFOPATH='/mit/editor/info:';
  setenv PATH 'BASE:/mit/editor/arch/amd64_deb120/bin';
  setenv MANPATH ':/mit/editor/man';
  setenv INFOPATH '/mit/editor/info:';
  ${INIT}
  $ add editor -f oldtool docs; add; echo "$MANPATH"; add -r oldtool editor docs; echo "$PATH|$MANPATH|$INFOPATH"; names
  {add oldtool*}:BASE:{add editor}
  /mit/docs/man::/mit/editor/man
  BASE||
  docs editor oldtool .
`,
);

transcript(
  "-r works for another sysname, a locker that has gone, a MUL and a chosen mountpoint",
  `
  ${INIT}
  $ conf "filesystem pair MUL editor far" "filesystem far LOC $HOME/lockers/oldtool w /site/far"
  $ add pair; detach -q -a; rm -r lockers/editor; ATHENA_SYS=other; add -r pair; echo "$PATH"
  BASE
  $ add -a -m /else oldtool; add -r oldtool; echo "$PATH"; code add -r nosuch
  BASE
  20
`,
);

transcript(
  "-w warns, and the lockers that worked are added",
  `
  ${INIT}
  $ mkdir lockers/plain/arch; t add -w editor oldtool nosuch@x.y foreign plain 2>&1 | cut -d';' -f1; add -w plain
  add: warning: using compatibility for /mit/oldtool
  add: nosuch@x.y: unknown locker
  add: warning: /mit/foreign has no binary directory
  add: warning: /mit/plain has no binary directory
  [2]
  add: warning: /mit/plain has no binary directory; to use its plain bin/, run: add ~/lockers/plain/bin
  $ t add retired editor; scribe
  add: retired: This locker was retired; use editor
  [2]
  scribe, built for amd64_deb120
`,
);

transcript(
  "pathnames",
  `
  ${INIT}
  $ mkdir a:b; add -f ./lockers; t add ./none; t add ./a:b; t add ./lockers editor; add -p; add -r ./lockers; add -p
  add: ./none: no such directory
  [26]
  add: ./a:b: ./a:b has a colon in it, so it cannot go on a search path
  [2]
  add: lockers and pathnames cannot be mixed in one command; see --help
  [1]
  ./lockers:BASE
  BASE
`,
);

transcript(
  "-P edits athena_path, where -f moves nothing",
  `
  ${PLAIN}
  $ printed add -b -f -P "/a:$ATTACH_ROOT/mit/oldtool/arch/amd64_deb110/bin" oldtool; printed attach -Padd -P "/a /b" -f oldtool
  athena_path='/a:/mit/oldtool/arch/amd64_deb110/bin';
  set athena_path=('/mit/oldtool/arch/amd64_deb110/bin' '/a' '/b');
`,
);

transcript(
  "standard output is only ever shell code",
  `
  $ for args in --help --version -p "-a -l editor" "-a -p -v foreign" -Z; do add -b $args 2>/dev/null; done | grep -v '^export LOCKERS_'; echo end
  end
`,
);

transcript(
  "a value that cannot be passed on is left alone, and the others are still set",
  `
  ${PLAIN}
  $ MANPATH="$(printf '/a\\377')" printed add -b docs oldtool
  add: MANPATH: left alone: MANPATH holds bytes that are not UTF-8
  export PATH='BASE:/mit/oldtool/arch/amd64_deb110/bin';
  [2]
  $ MANPATH="$(printf '/a\\nb')" printed add docs; printed add -b -P "$(printf '/a\\377')" oldtool
  add: MANPATH: left alone: it holds a newline, which csh cannot be given safely
  [2]
  add: athena_path: left alone: athena_path holds bytes that are not UTF-8
  [2]
`,
);

transcript(
  "a script that deno run starts directly sees the shell's own PATH",
  `
  $ script=$(command -v add)
  $ PATH=/usr/nowhere "$LOCKERS_DENO" run -q -RE -S=uid --ext=js --no-config "$script" -b ./lockers
  export PATH='/usr/nowhere:./lockers';
`,
);

transcript(
  "only a directory goes on a path",
  `
  $ cd lockers/oldtool; mkdir arch/amd64_deb120; mkfifo arch/amd64_deb120/bin; touch man; ln -s gone info
  ${PLAIN}
  $ printed add -b oldtool
  export PATH='BASE:/mit/oldtool/arch/amd64_deb110/bin';
`,
);
