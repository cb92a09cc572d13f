import { assert, assertEquals } from "@std/assert";
import { add, detectPlatform, openSite } from "../../mod.ts";
import { openBox, SOFTWARE_SETUP, transcript } from "../support/commands.ts";

const MPI = `${SOFTWARE_SETUP}
  $ for m in mpich open; do bins $m/4 h5/1.12/$m h5/1.14/$m; lines $m/locker.conf 'conflicts mpich open'
  >   for v in 1.12 1.14; do lines h5/$v/$m/locker.conf "needs $m"; done
  > done
  $ bins solver/2; lines solver/locker.conf 'needs h5'; module() { add --module "$@"; }`;

transcript(
  "a group gives the one build that fits, whatever the order of the names",
  `${MPI}
  $ pick mpich solver; pick solver nosuch open; pick h5/1.12 open; pick solver
  add: h5: took 1.14/mpich, to go with mpich/4
  mpich/4:h5/1.14/mpich:solver/2
  add: h5: took 1.14/open, to go with open/4
  add: nosuch: unknown locker; see add --list, or put a directory of that name in LOCKER_PATH, add a filesystem line to attach.conf, or set up Hesiod
  [2]
  open/4:h5/1.14/open:solver/2
  add: h5: took 1.12/open, to go with open/4
  open/4:h5/1.12/open
  add: solver/2: solver/2 > h5: ~/lockers/h5/1.14 has no default; name one of its versions: 1.14/mpich, 1.14/open
  [20]
  $ pick solver open mpich; ln -s open h5/1.14/ompi; lines h5/locker.conf libraries; pick open h5 2> /dev/null | cut -d/ -f1-3
  add: h5: took 1.14/open, to go with open/4
  add: mpich/4: mpich/4 conflicts with open/4, which is added; add -r open takes that out
  [2]
  open/4:h5/1.14/open:solver/2
  open/4:h5/1.14
`,
);

transcript(
  "builds follow in turn and keep their release, or stay with a warning",
  `${MPI}
  $ for m in mpich open; do bins nc/4-$m; lines nc/4-$m/locker.conf "needs h5/1.12/$m"; done
  $ bins h5/1.12/alone old/1; lines old/locker.conf 'needs mpich'; add mpich nc/4-mpich solver old
  $ module swap mpich open; echo $LOCKERS_ADDED; add --save saved
  add: h5/1.12/open: takes the place of h5/1.12/mpich, to go with open/4
  add: nc/4-open: takes the place of nc/4-mpich, to go with h5/1.12/open
  add: mpich/4: warning: old/1 needs it
  solver/2:old/1:open/4:h5/1.12/open:nc/4-open
  add: old/1: warning: it needs mpich, which is not added
`,
);

transcript(
  "a fault of the usual version is the result, and another candidate with one is skipped",
  `${SOFTWARE_SETUP}
  $ bins base fit/1 fit/2 fit/3 fit/4 fit/5 app; lines fit/5/locker.conf 'conflicts base'; lines fit/4/locker.conf nonsense
  $ lines fit/3/locker.conf 'needs nosuch@x.y'; lines fit/2/locker.conf "set BIG $(printf %0140000d 1)"; pick fit base
  add: fit: took 1, to go with base
  fit/1:base
  $ lines fit/5/locker.conf 'conflicts base' 'needs fit/1'; lines app/locker.conf 'needs fit'; pick base fit; pick app fit/1
  add: fit/5: fit/5 > fit/1: its needs form a loop
  [2]
  base
  fit/1:app
`,
);

transcript(
  "names between two that clash are not tried in every version, and a search has an end",
  `${SOFTWARE_SETUP}
  $ for p in 1 2 3 4 5 6 7 8; do for v in 1 2 3 4 5 6 7; do bins p$p/$v; done; done; bins cc/1 cc/2 py/1 py/2
  $ for v in 1 2; do lines py/$v/locker.conf "needs cc/$v"; done; pick py p1 p2 p3 p4 p5 p6 p7 p8 cc/1
  add: py: took 1, to go with cc/1
  cc/1:py/1:p1/7:p2/7:p3/7:p4/7:p5/7:p6/7:p7/7:p8/7
  $ for p in p[1-8]; do for v in 1 2 3 4 5 6 7; do lines $p/$v/locker.conf "conflicts $(echo p[1-8]/ | sed "s|/|/$v|g")"; done; done; pick p[1-8]
  add: p2: took 6, to go with p1/7
  add: p3: took 5, to go with p1/7
  add: p4: took 4, to go with p1/7
  add: p5: took 3, to go with p1/7
  add: p6: took 2, to go with p1/7
  add: p7: took 1, to go with p1/7
  add: p8/7: 10,000 combinations of versions were tried in vain; name the versions
  [2]
  p1/7:p2/6:p3/5:p4/4:p5/3:p6/2:p7/1
`,
);

transcript(
  "--check tries every version, and athdir --check points to it",
  `${MPI}
  $ mkdir ../sw; mv mpich open h5 ../sw; cd ../sw; export LOCKER_PATH=$PWD; ln -s open h5/1.14/default; bins apps/R/4 apps/py/3 lost/1 lost/2
  $ mkdir -p far/1/arch/vax/bin far/2/lib; lines lost/2/locker.conf 'needs h5/2'; add mpich; t add --check
  far/2: adds nothing: add -l takes its libraries
  lost/2: fails: lost/2 > h5/2: there is no version 2; it has 1.12/mpich, 1.12/open, 1.14/mpich, 1.14/open
  lost: fails: lost/2 > h5/2: there is no version 2; it has 1.12/mpich, 1.12/open, 1.14/mpich, 1.14/open
  9 sound, 1 adding nothing, 2 failing, 1 for other platforms
  [1]
  $ t add --check far lost/1 h5/1.14 | tail -1; t add --check h5/1.12 | cut -d: -f1,2; LOCKER_PATH=/nowhere t add --check
  3 sound, 1 adding nothing, 0 failing, 1 for other platforms
  h5/1.12: fails
  2 sound, 0 adding nothing, 1 failing, 0 for other platforms
  add: LOCKER_PATH has /nowhere, which leads to no directory
  [1]
  $ athdir --check $PWD; athdir --check lost | grep -c 'add --check'
  ~/sw: warning: this seems to be a tree of lockers, so only its files were checked
  to mend it: run: LOCKER_PATH=~/sw add --check
  1
`,
);

transcript(
  "--check tries hidden versions too, which --list does not show",
  `${SOFTWARE_SETUP}
  $ bins z/1 z/.2 h5/1/a h5/1/.b h5/.2/a dep/.1; mkdir -p z/.git/info; ln -s a h5/1/default
  $ for v in z/.2 h5/1/.b h5/.2/a; do lines $v/locker.conf 'needs z/9'; done
  $ t add --check z h5 dep | cut -d: -f1,2
  z/.2: fails
  h5/1/.b: fails
  h5/.2/a: fails
  3 sound, 0 adding nothing, 3 failing, 0 for other platforms
  [1]
  $ add --module -t avail 2>&1 | grep -e ^z/ -e ^h5/
  h5/1/a
  z/1
`,
);

Deno.test("a command reads only what it needs, and nothing twice", async () => {
  await using box = await openBox();
  await box.sh(
    `cd lockers; for v in 1 2 3; do mkdir -p cc/$v/bin app/$v/bin; echo 'needs cc' > app/$v/locker.conf; done
    echo 'set CC %v' > cc/locker.conf; for a in 1 2 3 4 5 6 7; do for b in a b c d e f g; do
      mkdir -p deep/$a/$b/1/bin deep/$a/$b/2/bin deep/$a/$b/3/bin; done; done`,
  );
  const readBy = async (...names: string[]) => {
    const site = openSite({ env: box.env });
    const { readDir, readFile } = Deno;
    const paths: string[] = [];
    const noting = <Result>(call: (path: string) => Result) => (path: string) => {
      paths.push(path.replace(`${box.directory}/lockers`, ""));
      return call(path);
    };
    Object.assign(Deno, { readDir: noting(readDir), readFile: noting(readFile) });
    await add(site, detectPlatform(box.env), names, { read: () => undefined })
      .finally(() => Object.assign(Deno, { readDir, readFile }));
    return paths.filter(Boolean).sort();
  };
  assertEquals(
    await readBy("app", "cc"),
    ["/app", "/app/3", "/app/3/locker.conf", "/cc", "/cc/3", "/cc/locker.conf"],
  );
  const { length } = await readBy("deep/9/a/1");
  assert(length > 40 && length < 70, `${length} of 204 directories were read`);
});
