import { systemTranscript } from "../support/workstation.ts";

const SETUP = "$ export LOCKER_PATH=/srv/lockers";

systemTranscript(
  "a full disk is named, loses nothing, and does not stop a detach",
  [],
  `
  ${SETUP} ATTACH_ROOT=/srv/small; mkdir /srv/small; mount -t tmpfs -o size=64k small /srv/small
  $ attach -q editor; head -c 1M /dev/zero > /srv/small/filler 2>/dev/null
  $ t attach docs; t attach -L editor; names; ls /srv/small/mit; add -b editor | grep -v LOCKERS_ | grep -c /mit/editor/
  attach: docs: cannot write to the attachtab /srv/small/var/run/attachtab: No space left on device
  [2]
  attach: editor: cannot write to the attachtab /srv/small/var/run/attachtab: No space left on device
  [2]
  editor .
  editor
  3
  $ detach editor; rm /srv/small/filler; find /srv/small ! -type d; attach -p docs
  detach: editor detached
  /srv/small/mit/docs
`,
);

systemTranscript(
  "a disk that runs out of files at any step leaves nothing half done",
  [],
  `
  ${SETUP} ATTACH_ROOT=/srv/small; mkdir /srv/small
  $ for files in $(seq 1 16); do
  >   mount -t tmpfs -o nr_inodes=$files small /srv/small
  >   echo $(attach editor 2>&1 | grep -o -e attached -e 'No space') $(ls /srv/small | grep mit) $(find /srv/small ! -type d | wc -l)
  >   umount /srv/small
  > done | uniq
  No space 0
  attached mit 4
`,
);

systemTranscript(
  "with a read-only home, add uses the source where there is no link, and attach says why not",
  [],
  `
  ${SETUP}; attach -q editor; as alice attach -q oldtool; mount --bind -o ro /home /home
  $ for user in alice bob; do as $user add -b editor oldtool 2>&1 | grep -e ^add -e ' PATH' | sed 's/=.*:.bin:/ /'; done
  export PATH /mit/editor/arch/amd64_deb120/bin:/home/alice/.local/state/lockers/mit/oldtool/arch/amd64_deb110/bin';
  export PATH /mit/editor/arch/amd64_deb120/bin:/srv/lockers/oldtool/arch/amd64_deb110/bin';
  $ as bob athrun oldtool; t as bob attach oldtool
  oldtool, built for amd64_deb110
  attach: oldtool: cannot write to the attachtab /home/bob/.local/state/lockers/attachtab: Read-only file system; ATTACH_ROOT can name another place for it
  [2]
  $ as bob env ATTACH_ROOT=/tmp/bob attach -p oldtool
  /tmp/bob/mit/oldtool
`,
);

systemTranscript(
  "without HOME, the password file's is used; without that either, the cause is named",
  [],
  `
  ${SETUP}; env -u HOME attach -p editor; as alice env -u HOME attach -p docs
  /mit/editor
  /home/alice/.local/state/lockers/mit/docs
  $ t setpriv --reuid 4242 env -u HOME attach -p editor docs
  /mit/editor
  attach: docs: HOME is not set; set it, or ATTACH_ROOT, to a directory of yours
  [2]
`,
);

systemTranscript(
  "in a deleted directory, only relative paths fail",
  [],
  `
  ${SETUP}; mkdir gone; cd gone; rmdir ../gone
  $ { attach -p editor; athdir /mit/editor; t athdir mit/editor; t add -b ./bin; t env ATTACH_ROOT=x attach; detach editor; } 2>&1 | grep -v getcwd
  /mit/editor
  /mit/editor/arch/amd64_deb120/bin
  [1]
  add: ./bin: no such directory
  [26]
  attach: x is relative to a directory that was deleted
  [1]
  detach: editor detached
`,
);

systemTranscript(
  "after a reboot, entries whose mounts have gone are reported, renewed or dropped",
  ["mkfs.ext4", "nbdkit", "nbdfuse"],
  `
  ${SETUP}; make_image $IMAGE; make_image /srv/p$UNIQUE; nbdkit -i 127.0.0.1 file dir=/srv
  $ conf "filesystem disk UFS $IMAGE w /mit/disk" "filesystem pack RVD p$UNIQUE 127.0.0.1 w /mit/pack"
  $ reboot() { umount /mit/disk /mit/pack; await umount /run/attachtab/.rvd*/fuse; rm /mit/editor; }
  $ attach -q disk pack editor; reboot; attach 2>&1 >/dev/null | sed "s/$UNIQUE//"
  attach: disk: warning: /mit/disk no longer leads to /srv/.img; attach it again, or detach it
  attach: editor: warning: /mit/editor no longer leads to /srv/lockers/editor; attach it again, or detach it
  attach: pack: warning: /mit/pack no longer leads to 127.0.0.1:p; attach it again, or detach it
  $ add -b disk pack editor >/dev/null; names; ls -d /mit/*/{lost+found,man} | xargs
  disk editor pack .
  /mit/disk/lost+found /mit/editor/man /mit/pack/lost+found
  $ reboot; detach -qa; leftovers /mit/*
  clean
`,
);
