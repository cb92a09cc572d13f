import { SOFTWARE_SETUP, transcript } from "../support/commands.ts";

const SETUP = `${SOFTWARE_SETUP}
  $ build() { bins $1; lines $1/locker.conf "needs $2"; }; base=$PATH`;

transcript(
  "a build follows only to the one build of its release that was made for what has come",
  `${SETUP}
  $ bins cc/1 cc/2 net/2-cpu; build net/2-cc1 cc/1; build md/5-cc1 cc/1; build md/5-cc2 cc/2; build md/5-cc2-debug cc/2
  $ build two/1-a cc/1; build two/1-b cc/2; build two/1-c cc/2; build jdk/8-u1 cc/1; build jdk/8-u2 cc/2; ln -s 5-cc2 md/5-new
  $ add net/2-cc1 md/5-cc1 two/1-a jdk/8-u1; add cc/2 2> /dev/null; echo $LOCKERS_ADDED | sed s/5-new/5-cc2/
  net/2-cc1:two/1-a:jdk/8-u1:cc/2:md/5-cc2
`,
);

transcript(
  "builds are chosen under a top locker.conf, and an MPI's build before the serial one",
  `${SETUP}
  $ bins mpich/4 openmpi/4 h5/1.14/serial; build h5/1.14/mpich mpich; build h5/1.14/openmpi openmpi; lines h5/locker.conf 'set H5 %p'
  $ pick h5 mpich; (add openmpi; add h5 2> /dev/null; echo $H5); code add h5; (add mpich openmpi; code add h5)
  add: h5: took 1.14/mpich, to go with mpich/4
  mpich/4:h5/1.14/mpich
  ~/lockers/h5/1.14/openmpi
  20
  20
  $ t add --check h5 | cut -d: -f1,2
  h5: fails
  3 sound, 0 adding nothing, 1 failing, 0 for other platforms
`,
);

transcript(
  "only a sysname at the top, or this machine's, keeps a bin from counting",
  `${SETUP}
  $ bins sdk/1 sdk/2 flat old old/sun4x_59; mkdir sdk/2/x86_64 sdk/2/amd64_rhel9 flat/x86_64
  $ (add sdk flat old 2> /dev/null; echo $PATH); bins sdk/2/amd64_deb120; pick sdk 2> /dev/null
  ~/lockers/sdk/2/bin:BASE:~/lockers/flat/bin
  sdk/1
`,
);

transcript(
  "--refresh keeps the user's values and order, also when a line or the platform has changed",
  `${SETUP}
  $ bins py/3/arch/one py/3/arch/two; lines py/locker.conf 'set THREADS 1' 'set GONE 1' 'set TOP %p'; export TOP=/usr
  $ ATHENA_SYS=one; add py; PATH=/venv:$PATH THREADS=16 TOP=/usr ATHENA_SYS=two
  $ lines py/locker.conf 'set THREADS 2' 'set TOP %p' 'set NEW 1'; add --refresh; echo $PATH $THREADS $TOP $NEW $GONE
  /venv:~/lockers/py/3/arch/two/bin:BASE 16 ~/lockers/py/3 1
  $ add --purge; echo $PATH $THREADS $TOP $NEW
  /venv:BASE 16 /usr
`,
);

transcript(
  "module load of what is added moves only what went to the back for want of -f",
  `${SETUP}
  $ bins py/3 plain; build pip/1 py; add plain pip; add --module load py plain; echo $PATH; add -r pip; echo $LOCKERS_ADDED
  ~/lockers/plain/bin:~/lockers/pip/1/bin:~/lockers/py/3/bin:BASE
  plain:py/3
`,
);

transcript(
  "--check names software that has gone, and fails if it cannot list the versions",
  `${SETUP}
  $ lines sam/1/locker.conf 'prepend PATH /gone/bin'; t add --check sam; bins fit/1; ln -s loop fit/loop; code add --check fit
  sam/1: adds nothing: none of its directories on PATH exists: /gone/bin
  0 sound, 1 adding nothing, 0 failing, 0 for other platforms
  1
  $ add --check editor  # It is used through a symlink that a dry run does not make.
  1 sound, 0 adding nothing, 0 failing, 0 for other platforms
`,
);

transcript(
  "needs may go 1,000 deep, and no deeper",
  `${SETUP}
  $ seq -f c%g 1002 | xargs mkdir; for n in $(seq 1001); do echo "needs c$((n + 1))" > c$n/locker.conf; done; echo front > c1002/locker.conf
  $ code add --show c2; t add --show c1 2>&1 | grep -v ^Nothing
  0
  add: c1: its needs go over 1,000 deep
  [20]
`,
);

transcript(
  "in tcsh and fish, add -b --save writes for sh",
  `${SETUP}
  $ bins py/3; printf '%s\\n' 'eval "\`\\add --init tcsh\`"' 'add py' 'add -b --save one' | tcsh -f
  $ fish --no-config -c 'command add --init fish | source; add py; add -b --save two'
  $ for file in one two; do (. ./$file; echo $PATH); done
  ~/lockers/py/3/bin:BASE
  ~/lockers/py/3/bin:BASE
`,
  ["tcsh", "fish"],
);
