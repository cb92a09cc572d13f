import { systemTranscript } from "../support/workstation.ts";

const SETUP =
  '$ for l in editor docs plain; do conf "filesystem $l LOC /srv/lockers/$l w /mit/$l"; done';

systemTranscript(
  "a user gets the real mountpoint where it is right or free, and else a personal one",
  [],
  `
  ${SETUP}
  $ (umask 077; attach -q docs); as alice attach -p editor docs; as alice env XDG_STATE_HOME=/home/alice/s attach -p editor
  /home/alice/.local/state/lockers/mit/editor
  /mit/docs
  /home/alice/s/lockers/mit/editor
  $ chgrp alice /mit; chmod g+w /mit; as alice attach -p plain; as bob attach -p editor; as alice attach
  /mit/plain
  /home/bob/.local/state/lockers/mit/editor
  filesystem mountpoint user mode
  ---------- ---------- ---- ----
  docs /mit/docs {root,alice} w,nosuid
  editor /home/alice/.local/state/lockers/mit/editor alice w,nosuid
  plain /mit/plain alice w,nosuid
  $ as alice detach -q -a; as alice detach docs; ls /mit
  detach: docs: stays attached: it is the machine's, not yours
  docs
`,
);

systemTranscript(
  "a user's own locker is not displaced by the machine's",
  [],
  `
  $ LOCKER_PATH=/srv/lockers attach -q editor; mkdir -p /srv/own/editor
  $ as alice env LOCKER_PATH=/srv/own attach editor
  attach: /srv/own/editor attached to /home/alice/.local/state/lockers/mit/editor for filesystem editor
`,
);

systemTranscript(
  "only trusted users pass over the rules",
  [],
  `
  ${SETUP}
  $ conf "noallow ^docs" "trusted bob" "explicit off" "explicit-mntpt off"
  $ for user in alice bob; do
  >   for args in docs "-O docs" "-L editor" "-S editor" "-U root editor" "-m /mit/x plain" "-t loc -m /mit/y -e /srv"; do code as $user attach $args; done | xargs
  > done
  24 24 24 24 24 25 24
  24 0 0 0 0 0 0
`,
);

systemTranscript(
  "locks, owners and -C",
  [],
  `
  ${SETUP}
  $ conf ownercheck; attach -q -U alice editor -U bob editor -U 4242 editor docs -U root -L plain; attach | sed 1,2d
  docs /mit/docs 4242 w,nosuid
  editor /mit/editor {alice,bob,4242} w,nosuid
  plain /mit/plain root w,nosuid,locked
  $ t detach editor; t detach plain; detach -a; detach -C; detach -U alice editor; detach -U bob editor
  detach: editor: editor was attached by someone else; a trusted user can use -O
  [24]
  detach: plain: plain is locked; a trusted user can use -O
  [24]
  detach: docs detached
  detach: editor: stays attached for its other owners
  detach: editor detached
  $ detach -O -a; names; detach -O plain; code attach -U nobody-at-all editor
  plain .
  detach: plain detached
  1
`,
);

systemTranscript(
  "a locker that is closed to a user adds nothing, and one that can only be entered is added",
  [],
  `
  $ export LOCKER_PATH=/srv/lockers; conf "filesystem editor LOC /srv/lockers/editor w /mit/editor"
  $ attach -q editor oldtool; chmod 700 /srv/lockers/editor; chmod 711 /srv/lockers/oldtool{,/arch}
  $ as alice add -b editor oldtool 2>/dev/null | grep -v LOCKERS_ | grep -o '/mit/[a-z0-9_/]*'
  /mit/oldtool/arch/amd64_deb110/bin
  $ conf "filesystem far NFS /x files.invalid r /mit/far"; as alice add -bw editor > /dev/null; t as alice athrun editor
  add: warning: /mit/editor has no binary directory; you may not read the locker
  athrun: editor: no program called editor; you may not read the locker
  [127]
  $ add --list 2>&1 | grep ^far; as alice add --list 2>&1 | grep -e ^far -e ^editor
  far no not known until it is attached
  editor no no: you may not read the locker
  far no no: only root can mount NFS, unless the administrator lets you use the helper
`,
);

systemTranscript(
  "a /mit that lets users make links gets them, whatever its mode says",
  ["/usr/lib/python3/dist-packages/fusepy.py"],
  `
  $ /usr/bin/python3 /opt/project/tests/support/open_mit.py /mit; stat -c '%U %a' /mit
  root 755
  $ as alice attach -p -m /mit/mine -e /srv/lockers/editor; readlink /mit/mine; as alice detach -q /mit/mine; code readlink /mit/mine
  /mit/mine
  /srv/lockers/editor
  1
`,
);

systemTranscript(
  "a link that /mit made for looking gives way to a copy, a definition or a later record",
  ["nsd", "/usr/lib/python3/dist-packages/fusepy.py"],
  `
  $ start_hesiod; cd /srv/lockers; mkdir -p /var/athena/local-validated /srv/copy
  $ /usr/bin/python3 /opt/project/tests/support/open_mit.py /mit editor=$PWD/editor oldtool=$PWD/oldtool mirror=$PWD/gone split=/srv/other
  $ as alice attach -q editor; ln -s /srv/copy /var/athena/local-validated/editor; conf "filesystem oldtool LOC /srv/copy w /mit/oldtool"
  $ t attach oldtool; t as alice env HESIOD_SERVERS=127.0.0.1:9 attach oldtool; t as alice attach split
  attach: oldtool: /mit/oldtool is a link to somewhere else; -f replaces it
  [2]
  attach: oldtool: /mit/oldtool is a link to somewhere else; -f replaces it
  [2]
  attach: split: /mit/split is a link to somewhere else; -f replaces it
  [2]
  $ as alice attach -q editor oldtool mirror; readlink /mit/{editor,oldtool,mirror}
  /srv/copy
  /srv/copy
  /srv/lockers/editor
  $ rm /var/athena/local-validated/editor; as alice attach -q editor; readlink /mit/editor
  /srv/lockers/editor
`,
);
