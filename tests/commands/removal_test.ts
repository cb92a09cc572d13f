import { SOFTWARE_SETUP as SETUP, transcript } from "../support/commands.ts";

transcript(
  "directories that an old PATH brings back go by their names",
  `${SETUP}
  $ bins py/1 py/2 py/3/gnu py2/1 ../out/1; mkdir -p py/1/share/man; conf "filesystem out LOC \${PWD%/*}/out w /mit/out"; base=$PATH
  $ add py/1; old=$PATH; add py/2 2>/dev/null; (PATH=$old; add -r py; echo "$PATH"); (PATH=$old; add py/3 2>/dev/null; echo "$PATH")
  BASE
  ~/lockers/py/3/gnu/bin:BASE
  $ (PATH=$PWD/py/1/bin:$PWD/py/3/gnu/bin:$PATH; add -r py/1; echo "$PATH"); add --purge
  add: py/1: warning: it is not added, but py/2 is
  ~/lockers/py/3/gnu/bin:~/lockers/py/2/bin:BASE
  $ PATH=$PWD/py2/1/bin:$PWD/py/1/tools:$PWD/py/1/bin/:\${PWD%/*}/out/1/bin:$base; add -r py out; echo "$PATH"
  ~/lockers/py2/1/bin:~/lockers/py/1/tools:BASE
  $ PATH=$base; lines other/locker.conf "append PATH $PWD/py/1/bin"; add other py; add -r py; echo "$PATH"
  BASE:~/lockers/py/1/bin
`,
);

transcript(
  "however the record is cut, removal takes the directories and says that more may remain",
  `${SETUP}
  $ bins py/12 q; lines py/locker.conf 'set PY %v' "set LONG $(printf %04000d 1)"; export PY=before; add py q
  $ after() { (eval "$1"; add -r py q 2>&1 | grep -c 'py/12: warning: its record has been cut'; add -r py q 2>/dev/null; echo "$PATH [$LOCKERS_ADDED]") | xargs; }
  $ for n in 1 9 30 200 2999; do after "LOCKERS_RECORD_1=$(printf %.\${n}s "$LOCKERS_RECORD_1")"; done | sort -u
  1 BASE []
  $ for harm in 'unset LOCKERS_RECORD_1' 'unset LOCKERS_RECORD_2' 'LOCKERS_RECORD_2=0' 'LOCKERS_OLD_PY=bef'; do after "$harm"; done | sort -u
  1 BASE []
  $ after :; after LOCKERS_ADDED=py/1
  0 BASE []
  0 BASE []
  $ unset LOCKERS_RECORD_2; add docs; bins py/13; add py/13
  add: py/13: takes the place of py/12
  add: py/13: warning: py/12: its record has been cut or lost, so other variables that it set may remain
`,
);

transcript(
  "warn, the XDG defaults and the abbreviation of a version",
  `${SETUP}
  $ bins rg/1 pre; lines rg/1/locker.conf 'warn Goes in June' 'append XDG_CONFIG_DIRS /c' 'prepend XDG_DATA_DIRS /d'; export XDG_DATA_DIRS=
  $ t add rg pre; echo $XDG_DATA_DIRS $XDG_CONFIG_DIRS; add; add -r rg; echo "[\${XDG_DATA_DIRS-unset}] [\${XDG_CONFIG_DIRS-unset}]"
  add: rg/1: warning: Goes in June
  /d:/usr/local/share:/usr/share /etc/xdg:/c
  {add rg/1}:BASE:{add pre}
  [] [unset]
`,
);
