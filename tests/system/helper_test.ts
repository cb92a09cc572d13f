import { systemTranscript } from "../support/workstation.ts";

const SETUP = `$ install_helper; make_image $IMAGE; conf "filesystem disk UFS $IMAGE w /mit/disk"
  $ for l in editor docs; do conf "filesystem $l LOC /srv/lockers/$l w /mit/$l"; done`;

// `refused` asks the helper directly as well, as a user who does not play by the rules would.
const REFUSED =
  `$ state() { findmnt -ln; find /mit /etc/athena /etc/x /srv /site /home/*/mnt /tmp /run/attachtab/{mountpoint,locker,directory}/* -printf '%p %y %l\\n' 2>/dev/null; }
  $ refused() {
  >   local before=$(state) request=$1; shift
  >   as alice attach "$@"; echo -n "$? "
  >   as alice sudo -n /opt/libexec/lockers/attach-helper attach "$request" < /dev/null | sed 's/.*"error":\\[\\([0-9]*\\).*/\\1/'
  >   [ "$before" = "$(state)" ] || echo CHANGED
  > }
  $ as alice attach > /dev/null # Her first command makes her cache in /tmp.`;

const NEEDS = ["sudo", "mkfs.ext4"];

systemTranscript(
  "two users share the real mountpoints through the helper",
  NEEDS,
  `
  ${SETUP}
  $ conf ownercheck "filesystem all MUL editor disk"; (umask 777; as alice attach -p all docs); as bob attach -p disk; as bob attach
  /mit/editor
  /mit/disk
  /mit/docs
  /mit/disk
  filesystem mountpoint user mode
  ---------- ---------- ---- ----
  all editor,disk alice -
  disk /mit/disk {alice,bob} w,nosuid
  docs /mit/docs alice w,nosuid
  editor /mit/editor alice w,nosuid
  $ options_of /mit/disk nosuid nodev; as alice attach -d all 2>&1 | grep -c sudo; t as bob detach editor
  nosuid nodev
  0
  detach: editor: editor was attached by someone else; a trusted user can use -O
  [24]
  $ code as bob detach -O editor; code as bob detach -U alice editor; as alice detach all docs; names; as bob detach -a; leftovers /mit/* /home/*/.local
  24
  24
  detach: all detached
  detach: docs detached
  disk .
  detach: disk detached
  clean
`,
);

systemTranscript(
  "aklog runs as the user, and only if it fails is the helper not asked",
  NEEDS,
  `
  $ install_helper; fake_afs; conf "filesystem editor AFS /afs/lab.example/editor w /mit/editor"
  $ echo 'exit 4' > /run/aklog.sh; code as alice attach editor; names; rm /run/aklog.sh; as alice attach -p editor; aklogs
  10
  .
  /mit/editor
  alice -cell lab.example
  alice -cell lab.example
`,
);

systemTranscript(
  "a user's own lockers stay personal, and so does everything if sudo refuses",
  NEEDS,
  `
  ${SETUP}
  $ as alice env LOCKER_PATH=/srv/lockers attach -p editor plain docs; install_helper alice; as bob attach -p editor; detach -qa
  /mit/editor
  /home/alice/.local/state/lockers/mit/plain
  /mit/docs
  /mit/editor
  $ as bob attach -p editor; code as bob attach disk
  /home/bob/.local/state/lockers/mit/editor
  24
`,
);

systemTranscript(
  "the helper ignores the caller's variables, even if sudo passes them on",
  [...NEEDS, "nsd"],
  `
  $ install_helper; start_hesiod; conf "noallow ^oldtool"; echo 'Defaults !env_reset' >> /etc/sudoers.d/lockers
  $ printf 'trusted alice\\nfilesystem editor LOC /etc w /mit/editor\\n' > /run/mine.conf
  $ export ATTACH_CONF=/run/mine.conf; as alice attach editor; t as alice attach oldtool; code as alice attach -O oldtool
  attach: /srv/lockers/editor attached to /mit/editor for filesystem editor
  attach: oldtool: not allowed by /etc/athena/attach.conf:1 (noallow ^oldtool)
  [24]
  24
  $ export ATTACH_ROOT=/site LOCKER_PATH=/srv/lockers HES_DOMAIN=physics.example HESIOD_SERVERS=127.0.0.9 LOCKERS_DENO=/bin/false
  $ as alice sudo -n /opt/libexec/lockers/attach-helper attach '{"name":"plain"}' '{"name":"guest"}' '{"name":"split"}' < /dev/null | grep -o -e unknown -e /mit/split | head -3 | xargs
  unknown unknown /mit/split
  $ as alice /opt/libexec/lockers/attach-helper attach '{"name":"editor"}'
  attach-helper: this only runs through sudo
`,
);

systemTranscript(
  "the helper refuses an untrusted user the restricted options and explicit disks",
  [...NEEDS, "nsd"],
  `
  ${SETUP}
  ${REFUSED}
  $ start_hesiod "raw.filsys.ns.physics TXT \\"UFS $IMAGE w /mit/raw\\""
  $ refused '{"name":"editor","override":true}' -O editor; refused '{"name":"disk","setuid":true}' -S disk
  attach: editor: only trusted users may use -O
  24 24
  attach: disk: only trusted users may use -S
  24 24
  $ refused '{"name":"editor","lock":true}' -L editor; refused '{"name":"editor","user":"bob"}' -U bob editor
  attach: editor: only trusted users may use -L
  24 24
  attach: editor: only trusted users may use -U
  24 24
  $ refused '{"name":"editor","force":true}' -f editor; refused '{"name":"disk","mountOptions":"suid"}' -o suid disk
  attach: editor: only trusted users may use -f
  24 24
  attach: disk: only trusted users may use -o here: no allowoptions line matches
  24 24
  $ refused '{"name":"'$IMAGE'","explicit":true,"type":"ufs","mountpoint":"/mit/x"}' -t ufs -m /mit/x -e $IMAGE
  attach: IMAGE: only trusted users may use UFS with -e or NAME@DOMAIN
  24 24
  $ refused '{"name":"localhost:p","explicit":true,"type":"rvd"}' -t rvd -e localhost:p; refused '{"name":"raw@physics"}' raw@physics
  attach: localhost:p: only trusted users may use RVD with -e or NAME@DOMAIN
  24 24
  attach: raw@physics: only trusted users may use UFS with -e or NAME@DOMAIN
  24 24
  $ conf "trusted alice"; as alice attach -p -f -L -S -U bob -t ufs -m /site/x -e $IMAGE; options_of /site/x nosuid nodev rw; as alice detach -qO /site/x
  /site/x
  rw
`,
);

systemTranscript(
  "the helper refuses mountpoints that are not root's alone, or that the site did not offer",
  [...NEEDS, "nsd"],
  `
  ${SETUP}
  ${REFUSED}
  $ at() { refused '{"name":"editor","mountpoint":"'$1'"}' -m $1 editor; }
  $ start_hesiod 'far.filsys.ns.physics TXT "LOC /srv w /etc/x"'; at /etc/x; at /mit/../etc/x; refused '{"name":"far@physics"}' far@physics
  attach: editor: the mountpoint /etc/x is not directly under /mit, and no mountpoint rule accepts it
  25 25
  attach: editor: the mountpoint /etc/x is not directly under /mit, and no mountpoint rule accepts it
  25 25
  attach: far@physics: the mountpoint /etc/x is not directly under /mit, and no mountpoint rule accepts it
  25 25
  $ conf "mountpoint ." "filesystem home LOC /srv w /home/alice/mnt/x"; as alice ln -s /etc /home/alice/mnt
  $ at /tmp/x; refused '{"name":"home"}' home; at /run/attachtab/locker/x; at /var/run/attachtab
  attach: editor: the mountpoint /tmp/x is reached through /tmp, which is not a directory that only root can change
  25 25
  attach: home: the mountpoint /home/alice/mnt/x is reached through /home/alice, which is not a directory that only root can change
  25 25
  attach: editor: the mountpoint /run/attachtab/locker/x overlaps the attachtab
  25 25
  attach: editor: the mountpoint /run/attachtab overlaps the attachtab
  25 25
  $ conf "filesystem deep LOC /srv w /mit/door/x"; as alice attach -q -t loc -m /mit/door -e /etc; refused '{"name":"deep"}' deep
  attach: deep: the mountpoint /mit/door/x is inside /etc, which a user chose
  25 25
  $ mkdir /mit/empty; at /mit/empty; as alice attach -p -m /site/ok editor
  attach: editor: the mountpoint /mit/empty is a directory, which only a trusted user may replace
  25 25
  /site/ok
`,
);

systemTranscript(
  "no text of a user's becomes an option of mount or a line of the attachtab",
  NEEDS,
  `
  ${SETUP}
  ${REFUSED}
  $ conf "allowoptions . suid,dev,commit"; nl=$'\\n'
  $ refused '{"name":"-oremount:/x","explicit":true,"mountpoint":"/mit/x"}' -m /mit/x -e -- -oremount:/x
  attach: -oremount:/x: "-oremount" is not a host name
  20 20
  $ refused '{"name":"h,suid:/x","explicit":true}' -e h,suid:/x; refused '{"name":"disk","mountOptions":"commit=\\""}' -o 'commit="' disk
  attach: h,suid:/x: "h,suid" is not a host name
  20 20
  attach: disk: "commit="" is not a mount option
  1 1
  $ refused '{"name":"/srv\\nx","explicit":true,"type":"loc"}' -t loc -e "/srv\${nl}x"; refused '{"name":"editor","mountpoint":"/mit/a\\nb"}' -m "/mit/a\${nl}b" editor
  attach: /srv\\x0ax: the name holds a control character
  20 20
  attach: editor: the mountpoint holds a control character
  1 1
  $ for request in '{"name":"disk","mode":"w\\nx"}' '{"name":["disk"]}' '{"name":"disk","uid":0}' null '{'; do
  >   code as alice sudo -n /opt/libexec/lockers/attach-helper attach "$request" < /dev/null
  > done | xargs
  1 1 1 1 1
  $ as alice attach -q -o suid,dev disk; options_of /mit/disk nosuid nodev; as alice detach -q disk
  nosuid nodev
  $ conf "setuid ^disk"; as alice attach -q disk; options_of /mit/disk rw nosuid nodev; as alice detach -q disk
  rw
`,
);

systemTranscript(
  "a user's detach leaves what root linked by hand, or locked",
  NEEDS,
  `
  ${SETUP}
  $ ln -s /srv/lockers/editor /mit/editor; attach -qL docs; as alice attach -q editor docs; as alice detach -a; code as alice detach docs; ls /mit | xargs
  detach: editor detached
  24
  docs editor
`,
);

systemTranscript(
  "the sample attach.conf allows the site's lockers and nothing else",
  NEEDS,
  `
  $ cp /opt/project/share/attach.conf /etc/athena/
  ${SETUP}
  $ conf "filesystem odd LOC /srv w /etc/x"
  $ for args in editor disk odd "-m /mit/x editor" "-e localhost:/x" x@a.example; do code as alice attach $args; done | xargs; as alice detach -qa
  0 0 25 25 24 24
`,
);
