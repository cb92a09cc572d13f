import { PROJECT } from "../../tools/build/programs.ts";
import { BIN, transcript } from "../support/commands.ts";
import { AT_EVERY_STEP } from "../support/interrupt.ts";

// `state` is the next run that may write, and then everything that is left: the user's files, the
// links, and the attachtab's files. Only the empty folders of the attachtab are left out.
const SETUP = `${AT_EVERY_STEP}
  $ PRELOAD=${PROJECT}/tests/support/interrupt.js ATTACH=${BIN}/attach
  $ mkdir -p root/mine; echo precious > root/mine/notes; cp -r lockers original
  $ state() {
  >   detach -t afs -a; names; cat root/mine/notes; diff -r lockers original
  >   find root/mine -type l -exec readlink {} +; find root/mine -mindepth 1 -type d | sort
  >   find root/var -mindepth 4 2>/dev/null | cut -d/ -f5 | sort
  > }`;

for (const signal of ["SIGKILL", "SIGINT"]) {
  transcript(
    `${signal} at every step of attaching and detaching a link`,
    `${SETUP}
    $ conf "filesystem deep LOC $HOME/lockers/docs w /mine/a/b/deep"
    $ at_every_step ${signal} 'rm -rf root/var' 'state; attach -q deep && detach -q deep' deep
    . precious
    deep . precious ~/lockers/docs root/mine/a root/mine/a/b directory directory locker mountpoint
    uninterrupted, it ends with 0
    $ at_every_step ${signal} 'attach -q deep' state -Pdetach deep
    . precious
    deep . precious ~/lockers/docs root/mine/a root/mine/a/b directory directory locker mountpoint
    uninterrupted, it ends with 0
  `,
  );
}

transcript(
  "SIGKILL at every step of replacing a link, of a MUL, and of claiming what is in place",
  `${SETUP}
  $ conf "filesystem old LOC $HOME/lockers/docs w /mine/x" "filesystem new LOC $HOME/lockers/plain w /mine/x"
  $ at_every_step SIGKILL 'attach -q old' 'state; detach -qa' -f new
  . precious
  new . precious ~/lockers/plain locker mountpoint
  old . precious ~/lockers/docs locker mountpoint
  uninterrupted, it ends with 0
  $ conf "filesystem set MUL old"; at_every_step SIGKILL : 'state; attach -q set; detach -q set' set
  . precious
  old . precious ~/lockers/docs locker mountpoint
  old set . precious ~/lockers/docs locker locker mountpoint mountpoint
  uninterrupted, it ends with 0
  $ conf keep-mount; ln -s ~/lockers/docs root/mine/x; at_every_step SIGKILL : 'state; detach -qa' old
  . precious ~/lockers/docs
  old . precious ~/lockers/docs locker mountpoint
  uninterrupted, it ends with 0
`,
);
