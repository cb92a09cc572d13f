import { SOFTWARE_SETUP as SETUP, transcript } from "../support/commands.ts";

transcript(
  "a prefix is used where it lies, and a compiler's own directories are no platforms",
  `${SETUP}
  $ mkdir -p gcc/bin gcc/share/man gcc/share/info gcc/x86_64-pc-linux-gnu/bin gcc/node_modules old/bin old/linuxbin
  $ add gcc old; echo "$PATH $MANPATH $INFOPATH $LOCKERS_ADDED"; add -r gcc old; env | grep -c -e ^LOCKERS_[^DK] -e MANPATH
  BASE:~/lockers/gcc/bin:/mit/old/linuxbin :~/lockers/gcc/share/man ~/lockers/gcc/share/info: gcc:old
  0
  $ mkdir -p blas/lib empty; add blas empty foreign docs; echo $?
  add: warning: ~/lockers/blas has no binary directory; add -l takes its libraries
  add: warning: ~/lockers/empty has no binary directory; it has nothing for amd64_deb120
  add: warning: ~/lockers/foreign has no binary directory; it has nothing for amd64_deb120
  0
  $ bins taken; touch ../root/mit/taken; add taken; conf "noallow taken"; code add taken; echo "$PATH"
  24
  BASE:~/lockers/taken/bin
`,
);

transcript(
  "versions are chosen by their link, their order and their platform",
  `${SETUP}
  $ bins py/3.9.1 py/3.13.0rc1 py/3.13.0 py/3.130 py/nightly node/v18.2 node/v9; mkdir -p py/4/arch/sun4x_510/bin py/5
  $ for name in py py/3.13 py/3.13.0rc1 py/nightly py/ node node/18; do pick $name; done | xargs
  py/3.130 py/3.13.0 py/3.13.0rc1 py/nightly py/3.130 node/v18.2 node/v18.2
  $ pick py/3.1; pick py/..; pick editor/1
  add: py: there is no version 3.1; it has nightly, 3.9.1, 3.13.0rc1, 3.13.0, 3.130, 4
  [20]
  add: py: there is no version ..; it has nightly, 3.9.1, 3.13.0rc1, 3.13.0, 3.130, 4
  [20]
  add: editor: there is no version 1; it has no versions
  [20]
  $ ln -s 3.9.1 py/stable; ln -s stable py/default; add py; add py/3.13; add -r py/3.9; echo "$PATH"; add -r py/3.13; echo "$PATH"
  add: py/3.13.0: takes the place of py/3.9.1
  add: py/3.9: warning: it is not added, but py/3.13.0 is
  ~/lockers/py/3.13.0/bin:BASE
  BASE
  $ ln -sfn gone py/default; code add py; conf "filesystem py/3.130 LOC $HOME/lockers/docs w /mit/odd"; add py/3.130; echo $MANPATH
  20
  :/mit/odd/man
`,
);

transcript(
  "locker.conf has placeholders, quotes and a prefix, and -l follows the platform",
  `${SETUP}
  $ mkdir -p v/1 ../vendor/1/bin ../vendor/1/lib64/pkgconfig; lines v/locker.conf "set A '%v # %s' # no" 'PREFIX %h/vendor/%v' 'append L_PATH %p/a'
  $ lines v/1/locker.conf libraries 'set B a#b 5%%  # no' 'set C ""'; add v; printenv A B L_PATH PKG_CONFIG_PATH CMAKE_PREFIX_PATH PATH; echo "[\${C-unset}]"
  1 # amd64_deb120
  a#b 5%
  ~/vendor/1/a
  ~/vendor/1/lib64/pkgconfig
  ~/vendor/1
  ~/vendor/1/bin:BASE
  []
  $ add --purge; mkdir -p oldtool/include oldtool/arch/amd64_deb110/lib; add -l oldtool; printenv CPATH LD_LIBRARY_PATH CMAKE_PREFIX_PATH
  /mit/oldtool/include
  /mit/oldtool/arch/amd64_deb110/lib
  /mit/oldtool/arch/amd64_deb110
`,
);

transcript(
  "a bad locker.conf is named, and changes nothing",
  `${SETUP}
  $ bins x; for line in 'sett A 1' 'set A' 'set 1A x' 'set PATH /x' 'append LD_PRELOAD x' 'set A 5%' 'append A a:b' 'prefix here' 'front on' 'needs ./x'; do
  >   lines x/locker.conf 'set OK 1' "$line"; add x 2>&1 | sed 's/.*locker.conf:2: //'
  > done
  unknown keyword "sett"; did you mean set?
  set needs a value
  "1A" is not the name of a variable
  PATH cannot be set; use prepend or append
  LD_PRELOAD may not be changed: a shell or the loader would run something by it
  % stands for nothing; use %p, %v, %s or %h, or %% for a percent sign
  append takes one element; give each a line, without a colon
  prefix must be an absolute path
  front takes nothing after it
  ./x is not the name of a locker
  $ head -c 1048577 /dev/zero | tr '\\0' '#' > x/locker.conf; t add x; rm x/locker.conf; mkfifo x/locker.conf; t add x; echo "$PATH$OK"
  add: x: ~/lockers/x/locker.conf: cannot be read: it is larger than the limit of 1 MiB
  [2]
  add: x: ~/lockers/x/locker.conf: cannot be read: it is not a plain file
  [2]
  BASE
`,
);

transcript(
  "only an accepted locker's file is read",
  `${SETUP}
  $ lines editor/locker.conf 'set E 1'; try() { (add "$@" 2>&1 | grep -c 'not read'; add "$@" 2>/dev/null; echo "E=$E") | xargs; }
  $ try editor; detach -qa; try -a -t loc -m /mit/e -e $PWD/editor; try --env -a -t loc -m /mit/e -e $PWD/editor
  0 E=1
  1 E=
  0 E=1
  $ mkdir ../copies; ln -s $PWD/editor ../copies/far; conf "local-dir $HOME/copies" "filesystem far AFS /afs/lab.example/far n /mit/far"; try far
  1 E=
  $ lines ../.config/lockers/attach.conf 'environment ^far$'; try far
  0 E=1
`,
);

transcript(
  "needs and conflicts name both sides",
  `${SETUP}
  $ bins py/1 py/2 one/1 one/2 two any both; lines one/1/locker.conf 'needs py/1'; lines one/2/locker.conf 'needs py/2'
  $ lines two/locker.conf 'needs py/2' 'conflicts two docs'; lines any/locker.conf 'needs py'; lines both/locker.conf 'needs one/1 two'
  $ t add both; add one/1 any; t add two; echo $LOCKERS_ADDED; add one/2 two; echo $LOCKERS_ADDED; t add docs
  add: both: two needs py/2, but one/1 needs py/1
  [24]
  add: two: two needs py/2, but one/1 needs py/1
  [24]
  py/1:one/1:any
  add: py/2: takes the place of py/1
  add: one/2: takes the place of one/1
  any:py/2:one/2:two
  add: docs: docs conflicts with two, which is added; add -r two takes that out
  [24]
  $ add -r any one; add py/1; add -r py; add --purge; add py/1; t add two
  add: py/1: takes the place of py/2
  add: py/1: warning: two needs py/2, and had py/2
  add: py/1: warning: two needs it
  add: two: two needs py/2, but you added py/1
  [24]
  $ add --purge; base=$PATH; add two; PATH=$base; add two; echo "$PATH"
  ~/lockers/py/2/bin:BASE:~/lockers/two/bin
`,
);

transcript(
  "a variable goes back to the latest locker that sets it, and shared elements stay",
  `${SETUP}
  $ for l in a b; do lines $l/locker.conf "set V $l" 'append PATH /shared' 'prepend PATH /bin'; done; export V=mine
  $ add a b; add -r b; echo $V; add b; add -r a; echo $V \${PATH##*:}; PATH=$PATH:/later; add -r b; echo $V "$PATH" | tr : '\\n' | grep -x -e 'mine /bin' -e /shared -e /later
  a
  b /shared
  mine /bin
  /later
  $ unset LOCKERS_ADDED; eval "$(command add -b a)"; LOCKERS_RECORD_1=s9,%; t add --purge; echo "[$LOCKERS_ADDED]"
  add: a: warning: its record has been cut or lost, so other variables that it set may remain
  []
`,
);

transcript(
  "--show and --json change nothing, and --list has versions and texts",
  `${SETUP}
  $ bins gsl/2.7 gsl/2.8; lines gsl/locker.conf 'about "Numerical routines"' 'set G $(x)%p'; add --show gsl 2>&1 | grep .; code ls ../root
  locker edit decided by
  ------ ---- ----------
  gsl/2.8 prepend PATH ~/lockers/gsl/2.8/bin its bin/
  gsl/2.8 set G $(x)~/lockers/gsl/2.8 ~/lockers/gsl/locker.conf:2
  PATH would be ~/lockers/gsl/2.8/bin:BASE
  G would be $(x)~/lockers/gsl/2.8
  LOCKERS_ADDED would be gsl/2.8
  2
  $ add --json gsl | grep -v LOCKERS; add gsl/2.7; command add --json -r gsl | grep '"G"'; add --list NUMER
  {
  "PATH": "~/lockers/gsl/2.8/bin:BASE",
  "G": "\\u0024(x)~/lockers/gsl/2.8",
  }
  "G": null,
  locker added supports amd64_deb120 versions about
  ------ ----- --------------------- -------- -----
  gsl 2.7 yes 2.7, 2.8 (default) Numerical routines
  $ bins wide v/1; echo 'about Wide (é.*)' | iconv -f UTF-8 -t UTF-16 > wide/locker.conf; lines v/1/locker.conf 'about inner (É.*)'
  $ add --list '(é.*)' 2>&1 | cut -d' ' -f1 | xargs; add --list 'n.r'
  locker ------ v wide
  add: no known locker matches n.r. Hesiod cannot be listed
`,
);

transcript(
  "adding a locker again follows its edited locker.conf, and keeps what an option gave",
  `${SETUP}
  $ mkdir -p ed/1/bin ed/1/lib; lines ed/locker.conf 'prepend A_PATH %p/typo' 'set OLD 1'; export OLD=mine; add ed
  $ lines ed/locker.conf 'prepend A_PATH %p/right'; add ed; echo "$A_PATH $OLD"; add -l ed; add ed; echo "$LIBRARY_PATH"
  ~/lockers/ed/1/right mine
  ~/lockers/ed/1/lib
  $ lines ed/1/locker.conf 'setenv A 1'; t add ed
  add: ed: ~/lockers/ed/1/locker.conf:1: unknown keyword "setenv"; write "set"
  [2]
  $ bins one two; lines two/locker.conf 'conflicts one'; lines both/locker.conf 'needs one two'; t add both
  add: both: two conflicts with one, which is needed too
  [24]
  $ bins py/1 py/2; add --purge; for v in 1 2; do lines one/locker.conf "needs py/$v"; add one; done; echo $LOCKERS_ADDED
  add: py/2: takes the place of py/1
  one:py/2
`,
);

transcript(
  "athdir --check covers versions and locker.conf",
  `${SETUP}
  $ bins x/1 x/2; lines x/locker.conf 'prepend A_PATH lib' 'append B_PATH $HOME/b'; athdir --check x | grep . | grep -v mend
  versions: 1, 2 (default)
  add would variable value
  --------- -------- -----
  prepend PATH x/2/bin
  prepend A_PATH lib
  append B_PATH $HOME/b
  x/locker.conf:1: warning: lib is relative, so it depends on the working directory
  x/locker.conf:2: warning: $ and ~ are not expanded here
  $ lines x/1/locker.conf nonsense; code athdir --check x; rm x/1/locker.conf; ln -s .. x/default; code athdir --check x; code athdir --check plain
  1
  1
  0
  $ bins matlab/stable matlab/nightly; athdir --check matlab | grep warning
  matlab: warning: add takes none of its versions unless one is named
`,
);

transcript(
  "athrun gives a package its environment, even from an empty one",
  `${SETUP}
  $ bins lib/1 app; program lib/1/bin/part 'echo "$MODE $PATH"'; program app/bin/app part; lines app/locker.conf 'needs lib' 'set MODE on'
  $ env -i HESIOD_CONFIG=/dev/null LOCKERS_DENO=$LOCKERS_DENO LOCKER_PATH=$LOCKER_PATH ATTACH_ROOT=$ATTACH_ROOT $(command -v athrun) app; athrun lib/1 part
  on ~/lockers/lib/1/bin:/usr/local/bin:/usr/bin:/bin:~/lockers/app/bin
  ~/lockers/lib/1/bin:BASE
`,
  ["bash"],
);
