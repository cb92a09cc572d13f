import { systemTranscript } from "../support/workstation.ts";

const SETUP = `$ install_helper; reboot() { rm -r /run/attachtab; }
  $ define() { echo "filesystem $1 LOC $2 w \${3:-/mit/$1}" > /etc/athena/attach.conf; }`;

systemTranscript(
  "a user cannot take the mountpoint of a site's locker for another source",
  ["sudo", "nsd"],
  `${SETUP}
  $ start_hesiod 'editor.filsys.ns.physics TXT "LOC /home/alice w /mit/editor"'; define other /srv /mit/odd
  $ as alice ln -s /srv/lockers/editor /home/alice/l; t as alice attach -t loc -m /mit/editor -e /home/alice/l
  attach: /home/alice/l: the mountpoint /mit/editor is that of a locker which the site defines
  [25]
  $ for args in editor@physics "-m /mit/editor oldtool" "-m /mit/odd editor" "-t loc -m /mit/editor -e /srv/lockers/editor"; do code as alice attach $args; done | xargs
  25 25 25 0
  $ as bob attach -p editor
  /mit/editor
`,
);

systemTranscript(
  "a link that a user can turn never passes for a locker that is defined later",
  ["sudo"],
  `${SETUP}
  $ as alice ln -s /srv/lockers/editor /home/alice/l; as alice attach -q -t loc -m /mit/door -e /srv/lockers/editor
  $ as alice attach -q -t loc -m /mit/editor -e /home/alice/l -m /mit/chain -e /mit/door
  $ for name in editor chain; do define $name /srv/lockers/editor; code attach $name; code as bob attach $name; code as alice attach $name; done | xargs
  2 2 2 2 2 2
  $ define editor /srv/lockers/editor; as bob env XDG_STATE_HOME=/home/bob/s setpriv --no-new-privs attach -p editor
  /home/bob/s/lockers/mit/editor
  $ reboot; as bob attach -q editor; readlink /mit/editor
  /srv/lockers/editor
  $ ln -s /home/alice/l /mit/old; define old /srv/lockers/editor; code attach old
  2
  $ ln -s editor /srv/lockers/current; ln -sfn /srv/lockers/current /mit/old; code attach old; code as bob attach old
  0
  0
`,
);

systemTranscript(
  "after a reboot, links are still known as attach's own, and as the user's choice",
  ["sudo"],
  `${SETUP}
  $ define app /srv/lockers/docs; as alice attach -q app -t loc -m /mit/door -e /etc; reboot
  $ : > /etc/athena/attach.conf; code as alice attach -t loc -m /mit/app -e /home/alice
  2
  $ define app /srv/lockers/plain; as bob attach -q app; readlink /mit/app; as bob detach -q app; ls /mit
  /srv/lockers/plain
  door
  $ define deep /srv /mit/door/x; t as bob attach deep; code attach deep; code ls /etc/x
  attach: deep: the mountpoint /mit/door/x is inside /mit/door, which a user chose
  [25]
  25
  2
  $ ln -s /srv/lockers/docs /mit/app; define app /srv/lockers/plain; code as bob attach app; define app /srv/lockers/docs; as bob attach -p app
  2
  /mit/app
`,
);

systemTranscript(
  "links whose entries are older than the notes get theirs",
  ["sudo"],
  `${SETUP}
  $ define app /srv/lockers/docs; as alice attach -q app -t loc -m /mit/door -e /etc; rm -r /var/lib/lockers; attach -q app; reboot
  $ define app /srv/lockers/plain; code as bob attach app; define deep /srv /mit/door/x; code as bob attach deep
  0
  25
`,
);

systemTranscript(
  "the helper's answers are the same whatever lies in a directory that is closed to the user",
  ["sudo", "nsd"],
  `${SETUP}
  $ define editor /srv/lockers/editor; conf "mountpoint ."; attach -q editor; start_hesiod 'spy.filsys.ns.physics TXT "LOC /srv/private/x w /mit/spy"'
  $ ask() { as alice sudo -n /opt/libexec/lockers/attach-helper "$@" < /dev/null; }
  $ probe() {
  >   for path in /srv/private/x/q /srv/private/x/../../../mit/q /srv/private/x/.. /srv/private/x; do ask attach '{"name":"editor","mountpoint":"'$path'"}'; done
  >   ask attach '{"name":"/srv/private/x","explicit":true,"type":"loc","mountpoint":"/mit/mine"}' '{"name":"spy@physics"}' '{"name":"spy@physics"}'
  >   ask detach '{"name":"/srv/private/x/../../../mit/mine"}' '{"name":"/srv/private/x/editor"}' '{"name":"spy@physics"}'
  > }
  $ for owner in bob root; do
  >   install -d -m 700 -o $owner /srv/private; ln -s /srv/lockers/editor /mit/mine; probe > /run/empty
  >   for target in /srv/lockers/editor /mit /secret/target; do ln -sfn $target /srv/private/x; probe | diff /run/empty -; done
  >   rm -r /srv/private /mit/mine; grep -o -m 1 'which is [a-z ]*' /run/empty
  > done
  which is not a directory that only root can change
  which is closed to you
  $ install -d -m 750 -g alice /srv/lab; as alice attach -p -m /srv/lab/x editor; code as bob attach -m /srv/lab/y editor
  /srv/lab/x
  25
  $ ln -s /mit /home/alice/m; as alice detach /home/alice/m/editor
  detach: editor detached
`,
);

systemTranscript(
  "a site's read-only disk is never writable, and whoever gets another mode is told",
  ["sudo", "mkfs.ext4", "nsd"],
  `${SETUP}
  $ make_image $IMAGE; conf "filesystem image UFS $IMAGE r /mit/image" "allowoptions . rw"; t as alice attach -w image; code as alice attach -o rw image
  attach: image: only trusted users may use this read-only disk for writing
  [24]
  24
  $ attach -q -w image; code as alice attach -w -m /mit/x image; as alice attach -q image; detach -qa
  24
  attach: image: warning: it is attached already, in mode w; detach it first, or use -f
  $ start_hesiod "disk.filsys.ns.lab TXT \\"UFS $IMAGE w /mit/disk\\""; as alice attach -q -r disk; as bob attach -q disk; as bob attach -q disk; detach -qa
  attach: disk: warning: it is attached already, in mode r; detach it first, or use -f
  attach: disk: warning: it is attached already, in mode r; detach it first, or use -f
  $ attach -q disk; mount -o remount,ro /mit/disk; attach | tail -1; detach -qa
  disk /mit/disk root r,nosuid
  $ mount --bind -o ro $IMAGE $IMAGE; attach -qF disk; sed -n 7p /run/attachtab/locker/disk; detach -qa; leftovers /mit/*
  attach: disk: warning: it is mounted in mode r, not w
  r
  clean
`,
);

systemTranscript(
  "one command runs sudo once",
  ["sudo"],
  `${SETUP}
  $ for n in {1..10}; do conf "filesystem l$n LOC /srv/lockers/docs w /mit/l$n"; done; export LOCKER_PATH=/srv/lockers
  $ echo 'Defaults logfile=/run/sudo.log' > /etc/sudoers.d/site; runs() { grep -c 'USER=root' /run/sudo.log; : > /run/sudo.log; }
  $ as alice attach -p l{1..5} plain l{6..10} | sed 's|.*/||' | xargs; runs
  l1 l2 l3 l4 l5 plain l6 l7 l8 l9 l10
  1
  $ as alice detach l{1..5} plain none l{6..10} 2>&1 | cut -d' ' -f2 | xargs; runs
  l1 l2 l3 l4 l5 plain none: l6 l7 l8 l9 l10
  1
`,
);
