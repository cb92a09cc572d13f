import { PROJECT } from "../../tools/build/programs.ts";
import { transcript } from "../support/commands.ts";

transcript(
  "attach --check reports every bad line, and how to mend it",
  String.raw`
  $ attach --check; cp ${PROJECT}/share/attach.conf sample; attach --check sample; t attach --check none
  No problems in ~/attach.conf
  No problems in sample
  attach: none: cannot be read: No such file or directory
  [1]
  $ t attach --check /proc/self/environ
  attach: /proc/self/environ: cannot be read: Deno may not open that; copy it to a plain file
  [1]
  $ printf '%s\n' 'ownerchek on' '# fine' 'filesystem a AFS' 'filesystem b MUL c' 'filesystem c MUL d b' > attach.conf; t attach --check
  ~/attach.conf:1: error: unknown keyword "ownerchek"; did you mean ownercheck?
  to mend it: correct the line, or put # before it; until then every command stops here
  ~/attach.conf:3: error: bad record: expected AFS PATH MODE MOUNTPOINT [PRIORITY]
  to mend it: correct the record; until then a cannot be attached from it
  ~/attach.conf:4: error: bad record: MUL loop
  to mend it: take out the member that leads back to b
  ~/attach.conf:5: error: bad record: MUL loop
  to mend it: take out the member that leads back to c
  [1]
  $ { echo 'filesystem m0 MUL .x'; seq 5000 | awk '{ print "filesystem m" $1 " MUL M" $1 - 1 }'; } > f; attach --check f | grep -v mend | sed -n '1s/ of a.*//p; 2p; $='
  f:1: error: bad record: the name
  f:9: error: bad record: MUL nests over 8 deep
  4994
  $ : > attach.conf; mkdir -p .config/lockers; echo 'allow x' > .config/lockers/attach.conf; t attach --check | grep -v mend
  No problems in ~/attach.conf
  ~/.config/lockers/attach.conf:1: error: allow belongs in the machine's attach.conf; this file may only have filesystem, environment and locker-path lines
  [1]
`,
);

transcript(
  "attach --check warns of rules that can never match, and of no others",
  String.raw`
  $ judge() { printf '%s\n' "$@" > f; t attach --check f | grep -v mend; }
  $ printf '%s\n' 'noallow games' 'allow ^videogames$' 'noallow ^games.*' > f; t attach --check f
  f:2: warning: "allow ^videogames$" can never match, as "noallow games" on line 1 always does first
  to mend it: move it ahead of that rule, or take it out
  f:3: warning: "noallow ^games.*" can never match, as "noallow games" on line 1 always does first
  to mend it: take it out; the result is the same
  $ judge 'nomountpoint ^/' 'mountpoint [ab]' 'nosuid {+}' 'nosuid {-}.' 'suid x' 'options {nsf} ro'
  f:2: warning: "mountpoint [ab]" can never match, as "nomountpoint ^/" on line 1 always does first
  f:5: warning: "suid x" can never match, as "nosuid {+}" on line 3 or "nosuid {-}." on line 4 always does first
  f:6: warning: no filesystem has the type nsf
  $ judge 'allow ^games$ {nfs}tools ^x' 'noallow games tools x .' 'mountpoint ^/mit/[^/]*$' 'nomountpoint ^/mit/a' 'options . ro' 'options x rw'
  No problems in f
`,
);

transcript(
  "athdir --check shows the platforms, and what this machine gets",
  `
  $ cd lockers; mkdir -p oldtool/man oldtool/sun4bin oldtool/sgi_65/lib oldtool/arch/amd64_deb110/share; ln -s amd64_deb110 oldtool/arch/i386_deb110
  $ ln -s arch/@sys/bin oldtool/bin; athdir --check oldtool/ | grep .
  platform bin lib man share
  -------- --- --- --- -----
  amd64_deb110 yes - - yes
  i386_deb110 -> amd64_deb110 yes - - yes
  sgi_65 - yes - -
  sun4 yes - - -
  (any) - - yes -
  type this machine (amd64_deb120) gets
  ---- --------------------------------
  bin oldtool/arch/amd64_deb110/bin (compatible)
  lib nothing
  man oldtool/man
  share oldtool/arch/amd64_deb110/share (compatible)
  No problems in oldtool/
  $ athdir --check foreign -s sun4x_510 | grep ^bin; t athdir --check nosuch; t athdir --check editor -c
  bin foreign/arch/sun4x_510/bin
  athdir: nosuch: no such directory; for a locker's name, run: athdir --check "$(attach -p nosuch)"
  [1]
  athdir: --check does not go with -c; see --help
  [1]
`,
);

transcript(
  "athdir --check finds broken links, @sys and an unusable bin, and its remedy works",
  String.raw`
  $ cd lockers; findings() { t athdir --check $1 | sed -n '/error/,$p'; }; mkdir plain/arch; findings plain
  plain/bin: error: add never uses this, as nothing says which platform it is for
  to mend it: mkdir -p plain/arch && ln -sfn .. plain/arch/amd64_deb120
  [1]
  $ athdir --check plain | sed -n 's/.*mend it: //p' | sh; code athdir --check plain
  0
  $ echo beside > plain/data; program plain/bin/show 'cat "$(dirname "$0")/../data"'; athrun plain show
  beside
  $ mkdir -p odd/share/man odd/arch/x86_64/bin odd/arch/amd64_deb12/bin odd/arch/common/bin odd/arch/amd64_a1; ln -s common odd/arch/amd64_b1; program odd/arch/amd64_a1/p :
  $ t athdir --check odd | grep -e warning -e '^\['
  odd/arch/amd64_a1: warning: add does not look for programs here
  odd/arch/amd64_deb12: warning: this does not look like the sysname of any machine
  odd/arch/x86_64: warning: this does not look like the sysname of any machine
  $ mkdir -p docs/bin docs/arch/amd64_a1; ln -s ../../bin docs/arch/amd64_a1; code athdir --check docs
  0
  $ cd editor; ln -s gone man/man1/old.1; ln -s arch/@sys/lib lib; ln -s ../arch/@sys/x info/x; mkdir arch/@sys arch/amd64_a1; touch arch/amd64_a1/bin
  $ program run "$(printf '# /mit/x/arch/@sys\nmail a@system /@system\nexec /mit/x/arch/@sys/bin/x')"; chmod -x run; findings . | grep -v mend | sed 's/, which only AFS.*//'
  ./arch/amd64_a1/bin: error: add never uses this, as it is not a directory
  ./arch/@sys: error: it is named @sys
  ./info/x: error: a link to ../arch/@sys/x, with @sys
  ./lib: error: a link to arch/@sys/lib, which no platform has
  ./man/man1/old.1: error: a broken link to gone
  ./run:4: error: a path with @sys
  [1]
  $ mkdir -p ../tools/arch/amd64_a1; cp -r ${PROJECT}/dist/bin ../tools/arch/amd64_a1; code athdir --check ../tools
  0
`,
  ["bash"],
);

transcript(
  "colour is only for a terminal without NO_COLOR, and leaves the columns as they are",
  String.raw`
  $ conf nonsense; cp attach.conf bad; : > attach.conf; escape=$(printf '\033')
  $ for command in 'athdir --check lockers/oldtool' 'attach --check bad' 'add --list'; do
  >   $command > piped 2>&1; script -qc "$command" /dev/null < /dev/null | tr -d '\r' > screen
  >   NO_COLOR=1 script -qc "$command" /dev/null < /dev/null | tr -d '\r' | diff piped -
  >   grep -l $escape piped screen; sed "s/$escape\[[0-9]*m//g" screen | diff piped -
  > done
  screen
  screen
  screen
`,
  ["script"],
);
