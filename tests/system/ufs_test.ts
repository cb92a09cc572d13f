import { systemTranscript } from "../support/workstation.ts";

const SETUP = '$ make_image $IMAGE; conf "filesystem disk UFS $IMAGE w /site/a/disk"';

systemTranscript(
  "an image is mounted, written, and unmounted without a trace",
  ["mkfs.ext4"],
  `
  ${SETUP}
  $ attach disk; echo kept > /site/a/disk/f; options_of /site/a/disk rw nosuid; attach -q -r disk
  attach: IMAGE attached to /site/a/disk for filesystem disk
  rw nosuid
  attach: disk: warning: it is attached already, in mode w; detach it first, or use -f
  $ attach -qf -r -S disk; options_of /site/a/disk ro nosuid; cat /site/a/disk/f; findmnt -n /site/a/disk | wc -l
  ro
  kept
  1
  $ (cd /site/a/disk; t detach disk); names; detach disk; leftovers /site
  detach: disk: /site/a/disk is busy, so it stays attached
  [2]
  disk .
  detach: disk detached
  clean
`,
);

systemTranscript(
  "devices, squashfs, and a link that moves on to a newer image",
  ["mkfs.ext4", "mksquashfs"],
  `
  $ make_image $IMAGE; device=$(losetup -f --show $IMAGE); attach -p -t ufs -e $device; attach -q -t ufs -e $device; detach -q /mnt
  /mnt
  $ findmnt /mnt; losetup -d $device; rm $IMAGE
  $ mksquashfs /srv/lockers/editor $IMAGE -quiet -no-progress; ln -s $IMAGE /srv/current; conf "filesystem editor UFS /srv/current w /mit/editor"
  $ eval "$(attach -Padd -b editor)"; scribe; attach -q editor; ln -sf /etc/passwd /srv/current; detach editor; leftovers /mit/*
  add: editor: warning: it is mounted in mode r, not w
  scribe, built for amd64_deb120
  attach: editor: warning: it is attached already, in mode r; detach it first, or use -f
  detach: editor detached
  clean
`,
);

systemTranscript(
  "fsck runs only on what is mounted writable and nowhere else; failures leave nothing",
  ["mkfs.ext4", "debugfs"],
  `
  ${SETUP}
  $ program /opt/bin/check 'echo checked >> /run/checks; exec fsck "$@"'; conf "fsck /opt/bin/check"; : > /run/checks
  $ for args in "-r disk" "-F disk" "disk -m /site/twice disk"; do attach -q $args; detach -qa; wc -l < /run/checks; done | xargs
  0 0 1
  $ debugfs -w -R 'clri <2>' $IMAGE 2>/dev/null; debugfs -w -R 'ssv state 2' $IMAGE 2>/dev/null
  $ code attach disk; code attach -F disk; rm $IMAGE; t attach disk; leftovers /site
  23
  2
  attach: disk: there is no device or image file IMAGE
  [26]
  clean
`,
);

systemTranscript(
  "mount options, weakest first",
  ["mkfs.ext4"],
  `
  ${SETUP}
  $ show() { attach -q "$@" disk; options_of /site/a/disk ro rw nosuid nodev noexec noatime sync; detach -qa; }
  $ conf "defoptions . ro,noexec" "defoptions {ufs} noatime" "defoptions {nfs} sync"; show; show -o exec,suid,ro
  rw nosuid noexec noatime
  ro nosuid noatime
  $ conf "setuid ^disk" "options . nodev" "allowoptions . dev" "allowoptions . exec"; show -o dev,exec,sync; show -N -O -o sync
  attach: disk: warning: ignoring sync, which allowoptions (/etc/athena/attach.conf:7) does not list
  rw nodev noatime
  rw nosuid nodev noexec noatime sync
`,
);

systemTranscript(
  "what was mounted by hand: keep-mount, and another filesystem in the way",
  ["mkfs.ext4"],
  `
  ${SETUP}
  $ mkdir -p /site/a/disk; mount -t tmpfs other /site/a/disk; t attach -f disk; umount /site/a/disk
  attach: disk: other is mounted on /site/a/disk; unmount it, or use -m
  [2]
  $ mount $IMAGE /site/a/disk; attach -q disk; detach -q disk; findmnt /site/a/disk
  $ conf keep-mount; mount $IMAGE /site/a/disk; attach -q disk; attach | tail -1; detach -q disk; umount /site/a/disk
  disk /site/a/disk root w,nosuid,perm
`,
);

systemTranscript(
  "an mtab of the site's own follows the mounts",
  ["mkfs.ext4"],
  `
  ${SETUP}
  $ conf "mtab /run/mtab"; attach -q disk; grep disk /run/mtab | cut -d' ' -f1-3; detach -q disk; grep -c disk /run/mtab
  IMAGE /site/a/disk ext4
  0
`,
);

systemTranscript(
  "without the helper, a user can use a mount but not make one",
  ["mkfs.ext4"],
  `
  ${SETUP}
  $ t as alice attach disk; attach -q disk; as alice attach -p disk; as alice detach -q disk; detach disk
  attach: disk: only root can mount UFS, unless the administrator lets you use the helper
  [24]
  /site/a/disk
  detach: disk detached
`,
);
