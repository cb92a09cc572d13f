import { SOFTWARE_SETUP as SETUP, transcript } from "../support/commands.ts";

transcript(
  "pre-releases and copies are a last resort, and the same letters count as a number",
  `${SETUP}
  $ bins a/R2023b a/R2024a b/3.12 b/3.13.0rc1 c/3.2 c/3.2-debug c/3.2.old d/1.0 d/1.0-latest e/2b1 e/2a9 f/R1 f/S2 g/1 g/1-eagle
  $ pick a b b/3.13 c d e g 2>/dev/null; pick f
  a/R2024a:b/3.13.0rc1:c/3.2:d/1.0-latest:e/2b1:g/1-eagle
  add: f: ~/lockers/f has no default; name one of its versions: R1, S2
  [20]
  $ pick b; bins h/only; pick h; conf "filesystem i LOC $PWD/h w /mit/i"; pick i
  b/3.12
  add: h: ~/lockers/h has no default; name one of its versions: only
  [20]
  add: warning: ~/lockers/h has no binary directory; name one of its versions: only
  i
`,
);

transcript(
  "a version may lie deep, and the choice is made again in each group",
  `${SETUP}
  $ bins h5/1.12/gnu h5/1.14/gnu h5/1.14/intel-19 h5/.2/gnu mpi/open/4.1/gnu mpi/open/3/gnu far/a/b/c/1 far/a/b/c/d/1 cat/py-tools/1
  $ for name in h5/1.12 h5/1.14/intel h5/1/intel-19 h5/.2 mpi/open mpi/open/3 far/a/b/c; do pick $name; done | xargs
  h5/1.12/gnu h5/1.14/intel-19 h5/1.14/intel-19 h5/.2/gnu mpi/open/4.1/gnu mpi/open/3/gnu far/a/b/c/1
  $ pick h5; for name in far/a/b/c/d/1 cat/py h5/1.14/.. h5/../h5/1.12 h5/./1.12; do code add $name; done | xargs
  add: h5: ~/lockers/h5/1.14 has no default; name one of its versions: 1.14/gnu, 1.14/intel-19
  [20]
  20 20 20 20 20
  $ ln -s gnu h5/1.14/default; ln -s 1.12 h5/lts; pick h5; pick h5/lts; rm h5/lts; ln -s 1.14/intel-19 h5/default; pick h5
  h5/1.14/gnu
  h5/1.12/gnu
  h5/1.14/intel-19
  $ lines h5/locker.conf 'set V %v'; (add h5/1.12/gnu; echo $V); rm h5/locker.conf; mkdir h5/3; pick h5/3
  1.12/gnu
  add: h5: there is no version 3; it has 1.12/gnu, 1.14/gnu, 1.14/intel-19; ~/lockers/h5/3 is there, but a version has a bin, lib, include or arch directory, or a locker.conf
  [20]
  $ bins m/R2024a/a m/R2024a/b; lines h5/locker.conf 'about H'; rm h5/default h5/1.14/default; code add m; code add h5/1.14
  20
  20
  $ lines h5/locker.conf 'set H %p'; pick h5/1.14; rm h5/locker.conf
  add: warning: ~/lockers/h5/1.14 has no binary directory; name one of its versions: 1.14/gnu, 1.14/intel-19
  h5/1.14
  $ bins data/2020/01/02; add --list data 2>&1 | grep -c 2020; add --names h5/1.14/
  0
  h5/1.14/gnu
  h5/1.14/intel-19
`,
);

transcript(
  "leading groups are part of the name, to needs, conflicts and removal too",
  `${SETUP}
  $ bins cc/gnu/9 cc/gnu/10 cc/intel/1 apps/R/3 apps/R/4 apps/py/3; lines apps/R/4/locker.conf 'needs cc/gnu'; lines apps/py/3/locker.conf 'needs cc'
  $ pick apps/R apps/py; pick cc/intel apps/py; pick apps/py
  cc/gnu/10:apps/R/4:apps/py/3
  cc/intel/1:apps/py/3
  add: apps/py/3: apps/py/3 > cc: ~/lockers/cc has no default; name one of its versions: gnu/9, gnu/10, intel/1
  [20]
  $ lines cc/locker.conf 'conflicts cc'; (add cc/gnu/9; code add cc/intel; add apps/R apps/py; add --list 2>&1 | grep ^apps; add -r apps/R; echo $LOCKERS_ADDED; add -r apps cc; echo "$PATH")
  24
  apps R/4, py/3 name a version py/3, R/3, R/4
  cc/gnu/9:apps/py/3
  BASE
  $ add --list intel 2>&1 | awk 'NR > 2 { print $1 }'
  cc
`,
);

transcript(
  "two names for one directory are one version",
  `${SETUP}
  $ bins j/11.0 j/17 j/.x c; ln -s 11.0 j/lts; ln -s "$PWD/j/lts" j/stable; ln -s .x j/8; ln -s 8 j/default
  $ lines a/locker.conf 'needs j/11.0'; lines b/locker.conf 'needs j/stable'; lines c/locker.conf 'conflicts j/lts'
  $ pick a b; pick j/lts a b; pick j; pick j/17 c; (add j/11.0; code add c); (add c; code add j/stable)
  j/11.0:a:b
  j/lts:a:b
  j/8
  j/17:c
  24
  24
`,
);

transcript(
  "an open choice passes over a conflict, and a switch first drops what only the old one needed",
  `${SETUP}
  $ bins mpich/4 open/4; lines open/locker.conf 'conflicts mpich'; lines top/locker.conf 'needs h5'
  $ for v in 2/open 1/open 1/mpich; do bins h5/$v; lines h5/$v/locker.conf "needs \${v#*/}"; program h5/$v/bin/h5 "echo $v"; done
  $ pick mpich h5; athrun --with mpich --with h5 h5 2>/dev/null; (add mpich; code add h5/2; code add h5/2/open; code add top)
  add: h5: took 1/mpich, to go with mpich/4
  mpich/4:h5/1/mpich
  1/mpich
  24
  24
  0
  $ add h5/1/mpich; pick h5/2; (add mpich; t add h5/2/open 2>/dev/null; h5)
  add: h5/2/open: takes the place of h5/1/mpich
  open/4:h5/2/open
  [24]
  1/mpich
`,
);

transcript(
  "versions come from every tree, each with its own locker.conf",
  `${SETUP}
  $ bins b/3.1 ../site/b/3.2 ../site/b/3.1.5 ../site/py@3/3.1; lines ../site/b/locker.conf 'set B %p'; conf "locker-path \${PWD%/*}/site" 'explicit off'
  $ pick b; pick b/3; pick py@3; (add b/3.2; echo $B; add b/3.1 2>/dev/null; echo "[$B] $PATH"); pick b/4
  b/3.1
  b/3.1
  py@3/3.1
  ~/site/b/3.2
  [] ~/lockers/b/3.1/bin:BASE
  add: b: there is no version 4; it has 3.1, 3.1.5, 3.2
  [20]
  $ conf 'noallow ^py@3$'; code add py@3; conf 'locker-path here'; t add b
  24
  add: ~/attach.conf:8: locker-path must be an absolute path, not "here"
  [1]
`,
);

transcript(
  "athdir --check says of a tree what add does",
  `${SETUP}
  $ mkdir -p far/1/arch/sun4x_510/bin; bins deep/1/a deep/1/b huge/1; lines deep/1/b/locker.conf nonsense; lines huge/1/locker.conf "set A $(printf %0140000d 1)"
  $ for name in far deep huge; do t athdir --check $name | grep -e error: -e warning: -e '^\\['; code add $name; done
  far: error: no version can be had: far/1 has nothing for amd64_deb120
  far/1: warning: far/1 has nothing for amd64_deb120
  [1]
  26
  deep/1/b/locker.conf:1: error: unknown keyword "nonsense"; see locker.conf(5)
  deep/1: warning: add takes none of its versions unless one is named, or is the only one that fits
  [1]
  0
  huge: error: A would be over 128 KiB long, and then no program could start
  [1]
  2
`,
);

transcript(
  "a directory called default is the usual version, and the default can be needed",
  `${SETUP}
  $ bins a/1 a/default b/default c/1/default c/1/gnu gcc/9 gcc/12; lines n/locker.conf 'needs gcc/default'
  $ pick a/default; pick a; pick b; pick c/1/default; pick gcc/default
  a/default
  a/default
  b/default
  c/1/default
  gcc/12
  $ (add gcc/9; t add n); mv gcc/12 gcc/.12; add gcc; mv gcc/.12 gcc/12; pick n
  add: n: n needs gcc/default, but you added gcc/9
  [24]
  add: gcc/12: takes the place of gcc/9
  gcc/12:n
`,
);

transcript(
  "a locker.conf that hides the versions below it does not do so in silence",
  `${SETUP}
  $ bins apps/R/3 apps/R/4 h5/1.14/gnu h5/1.14/intel m/stable m/testing py/site boost/tools
  $ mkdir -p boost/lib data/2024/01; lines py/locker.conf 'prepend PYTHONPATH %p/site'
  $ for top in apps/R h5 m boost data; do lines $top/locker.conf 'set WHERE %p'; done
  $ pick apps/R h5 m; pick apps/R/4 h5/1.14/gnu m/stable py boost data; t athrun h5
  add: warning: ~/lockers/apps/R has no binary directory; name one of its versions: R/3, R/4
  add: warning: ~/lockers/h5/1.14 has no binary directory; name one of its versions: 1.14/gnu, 1.14/intel
  add: warning: ~/lockers/m has no binary directory; name one of its versions: stable, testing
  apps/R:h5/1.14:m
  apps/R/4:h5/1.14/gnu:m/stable:py:boost:data/2024
  athrun: h5: no program called h5; name one of its versions: 1.14/gnu, 1.14/intel
  [127]
  $ athdir --check h5 | grep -c 'h5/1.14: warning: add takes none'
  1
  $ mkdir -p only/1/lib; add --list only 2>&1 | grep '^only'
  only no no: add -l takes its libraries 1 (default)
`,
);

transcript(
  "an empty directory is no version beside software, and no folder is chosen beside arch",
  `${SETUP}
  $ bins fit/2 fit/1.5 course/2020; mkdir -p fit/1 fit/3 bare/1 bare/2 course/arch/vax course/man
  $ lines fit/locker.conf 'set FIT %v'; lines bare/locker.conf 'set constructor %v'
  $ pick fit bare; pick fit/1; code add fit/3; add --list fit 2>&1 | tail -1; pick course; pick course/2020
  fit/2:bare/2
  fit/1.5
  20
  fit no yes 1.5, 2 (default)
  course
  course/2020
  $ add --list bare 2>&1 | tail -1
  bare no yes 1, 2 (default)
`,
);

transcript(
  "lockers cannot make the environment too large together",
  `${SETUP}
  $ for n in 1 2 3 4 5 6 7; do lines l$n/locker.conf "set V$n $(printf %099000d 1)"; done; bins small
  $ t add l1 l2 l3 l4 l5 l6 small; code add l7; echo $LOCKERS_ADDED; add -r l1; pick l7
  add: l6: the variables of the lockers would pass 1 MiB, and programs might not start
  [2]
  2
  l1:l2:l3:l4:l5:small
  l2:l3:l4:l5:small:l7
`,
);
