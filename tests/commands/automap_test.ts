import { transcript } from "../support/commands.ts";

transcript(
  "--automap gives the first record that can work, and changes nothing",
  `
  $ conf "filesystem g LOC /gone w /mit/g 1" "filesystem g LOC $HOME/lockers/docs w /else 2" "filesystem g NFS /x 127.0.0.1 r /mit/g 4"
  $ conf "filesystem g UFS /disk w /mit/g 3" "options ^g port=9"; attach --automap g
  -fstype=nfs,retry=0,ro,nosuid,nodev,port=9 127.0.0.1:/x
  $ mkdir copies; ln -s ../lockers/plain copies/g; conf "local-dir $HOME/copies"; attach --automap g; code ls root
  -fstype=bind :~/lockers/plain
  2
`,
);

transcript(
  "--automap prints nothing for what an untrusted user may not have, or autofs would misread",
  String.raw`
  $ mkdir 'lockers/a&b' 'lockers/$x'; conf "trusted $(id -u)" "filesystem games LOC / w /mit/games" "filesystem set MUL amp" "filesystem ed LOC / w /mit/editor"
  $ conf "filesystem amp LOC $HOME/lockers/a&b w /mit/amp" "filesystem var LOC $HOME/lockers/\$x w /mit/var"
  $ for name in games retired set ed amp var editor games@lab.example ../etc -x ''; do attach --automap "$name" 2> /dev/null; echo $?; done | xargs
  24 2 25 25 20 20 20 24 24 20 20
`,
);

transcript(
  "--automap refuses a source that is reached through its own mountpoint",
  `
  $ conf "filesystem self LOC /mit/self/x w /mit/self" "filesystem up LOC /mit/x/../up/.. w /mit/up" "filesystem x LOC / w /mit/x"
  $ conf "filesystem copied LOC / w /mit/copied" "local-dir $HOME/copies"; mkdir copies; ln -s /mit/copied/x copies/copied
  $ for name in self up copied; do t attach --automap $name; done
  attach: self: /mit/self/x is reached through its own mountpoint, /mit/self
  [25]
  attach: up: /mit/x/../up/.. is reached through its own mountpoint, /mit/up
  [25]
  attach: copied: ~/copies/copied is reached through its own mountpoint, /mit/copied
  [25]
  $ conf "filesystem g LOC /mit/g/x w /mit/g 1" "filesystem g LOC / w /mit/g 2"; attach --automap g
  -fstype=bind :/
`,
);
