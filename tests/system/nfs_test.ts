import { guestTranscripts } from "../support/guest.ts";
import { systemTranscript } from "../support/workstation.ts";

// Under emulation on a busy machine, a sound mount can outlast the usual timeout.
const SETUP = `
  $ conf "timeout 120" "filesystem proj NFS /srv/export files.lab.example w /mnt/a/proj" "nfs-mount-dir /mnt/net"
  $ conf "defoptions {nfs} rsize=8192,wsize=8192,soft" "options {nfs}:^proj nodev,wsize=16384"`;

guestTranscripts("NFS, with a real kernel client and server", { flags: [] }, {
  "a named filesystem is mounted with its options": `${SETUP}
    $ eval "$(attach -Padd -b -a -o hard,wsize=4096 proj)"; scribe
    scribe, built for amd64_deb120
    $ options_of /mnt/a/proj rw nosuid nodev hard soft 'rsize=.*' 'wsize=.*'; echo kept > /mnt/a/proj/f; cat /srv/export/f
    rw nosuid nodev rsize=8192 wsize=16384 hard
    kept
    $ sed -n 4,6p /run/attachtab/locker/proj | xargs; attach proj
    NFS 127.0.0.1 files.lab.example:/srv/export
    attach: files.lab.example:/srv/export attached to /mnt/a/proj for filesystem proj
  `,

  "an explicit filesystem, and listing and detaching by host": `${SETUP}
    $ attach -q proj; attach -p -r -o vers=3,nolock -e FILES.lab.example:/srv/export/man; attach -H localhost
    /mnt/net/files/srv/export/man
    filesystem mountpoint user mode
    ---------- ---------- ---- ----
    (FILES.lab.example:/srv/export/man) /mnt/net/files/srv/export/man root r,nosuid
    proj /mnt/a/proj root w,nosuid
    $ attach -H 127.0.0.9 | wc -l; code touch /mnt/net/files/srv/export/man/f
    2
    1
    $ exec 7< /mnt/a/proj/f; t detach -H files; exec 7<&-; names; detach -H files; leftovers /mnt/*
    detach: FILES.lab.example:/srv/export/man detached
    detach: proj: /mnt/a/proj is busy, so it stays attached
    [2]
    proj .
    detach: proj detached
    clean
  `,

  "an entry as Athena wrote it": `${SETUP}
    $ attach -q proj; sed -i 's/^files.lab.example://' /run/attachtab/mountpoint/*
    $ attach -p proj; detach proj
    /mnt/a/proj
    detach: proj detached
  `,

  "failures leave nothing": `${SETUP}
    $ for source in files:/srv/none nosuch:/x 'files;x:/x'; do code attach -e $source; done | xargs; code attach -o port=9 proj
    26 11 20
    11
    $ leftovers /mnt/*
    clean
  `,

  "Kerberos without a ticket": `${SETUP}
    $ conf "filesystem secure NFS /srv/export files w /mnt/s" "options ^secure sec=sys:krb5"
    $ t attach secure; attach -q -r secure; detach -q secure; t fsid secure; attach -q -n secure; detach -q secure
    attach: secure: klist -s failed: you have no Kerberos ticket; run kinit (attach -n does without)
    [10]
    attach: secure: warning: klist -s failed: you have no Kerberos ticket; run kinit
    fsid: secure: klist -s failed: you have no Kerberos ticket; run kinit
    [10]
    $ for mode in m n; do conf "filesystem secure$mode NFS /srv/export files $mode /mnt/$mode"; attach -q secure$mode; options_of /mnt/$mode ro rw; done; detach -qa
    attach: securem: warning: klist -s failed: you have no Kerberos ticket; run kinit
    rw
    ro
  `,

  "through the helper": `${SETUP}
    $ install_helper; conf "mountpoint ^/mnt/net/" "setuid ^proj"
    $ as alice attach -q -e files:/srv/export/info; options_of /mnt/net/files/srv/export/info nosuid nodev
    nosuid nodev
    $ as alice attach -m /mnt/net/files/srv/export/info/x proj; as alice detach -qa
    attach: proj: the mountpoint /mnt/net/files/srv/export/info/x is inside files:/srv/export/info, which a user chose
  `,
});

systemTranscript(
  "an NFS server that drops every packet fails with 11 before the timeout",
  [],
  `
  $ ip link add dead type veth peer name other; ip addr add 10.77.0.1/24 dev dead; ip link set dead up; ip link set other up
  $ ip neigh add 10.77.0.2 lladdr 02:00:00:00:00:02 dev dead
  $ t attach -e 10.77.0.2:/export; leftovers /10*
  attach: 10.77.0.2:/export: timed out after 5 s waiting for 10.77.0.2
  [11]
  clean
`,
);

// A real kernel without a free reserved port tries again for ever, which freezes the guest.
systemTranscript(
  "no reserved port is 13, with a stand-in for mount",
  [],
  `
  $ program /opt/bin/mount 'echo "mount.nfs: Address already in use" >&2; exit 32'
  $ t attach -e localhost:/export; leftovers /localhost
  attach: localhost:/export: mount.nfs: Address already in use
  [13]
  clean
`,
);
