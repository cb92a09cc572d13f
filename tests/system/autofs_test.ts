import { AUTOFS, guestTranscripts } from "../support/guest.ts";

// Under emulation on a busy machine, a sound server can outlast the usual timeout. A map that waits
// for its own mountpoint outlasts the transcript.
const SETUP = `
  $ conf "timeout 600"`;

guestTranscripts("real autofs", {}, {
  "a source behind another map, or in another locker": `${SETUP}
    $ echo 'apps -fstype=bind :/srv/lockers' > /etc/auto.sw; echo '/sw /etc/auto.sw' > /etc/more.master
    $ conf "filesystem editor LOC /sw/apps/editor w /mit/editor" "filesystem sub LOC /mit/editor/arch w /mit/sub"${AUTOFS}
    $ await findmnt -t autofs /sw; as alice readlink /mit/sub /mit/editor
    /mit/editor/arch
    /sw/apps/editor
  `,

  "a source in its own mountpoint, or in a locker that lies in it": `${SETUP}
    $ ln -s ../mit/self /srv/back; conf "filesystem self LOC /srv/lockers/../back/x w /mit/self"
    $ conf "filesystem a LOC /mit/b/x w /mit/a" "filesystem b LOC /mit/a/y w /mit/b"${AUTOFS}
    $ t attach self a
    attach: self: /srv/lockers/../back/x is reached through its own mountpoint, /mit/self
    attach: a: /mit/b/x is reached through /mit/b, whose own source leads round in a circle
    [2]
  `,

  "options that the mount lacks, and a first server that lacks the export": `${SETUP}
    $ conf "filesystem proj NFS /srv/export files w /mit/proj" "options ^proj actimeo=7"
    $ conf "filesystem g NFS /srv/gone files w /mit/g 1" "filesystem g NFS /srv/export files w /mit/g 2"${AUTOFS}
    $ attach -p -r -S -o soft,noexec,tcp proj
    attach: proj: warning: the automounter has mounted it in mode w, not r
    attach: proj: warning: the automounter has mounted it without soft,noexec,suid
    /mit/proj
    $ attach -p -w -N -o hard,exec,nfsvers=4,actimeo=7 proj
    /mit/proj
    $ t attach g
    attach: g: /mit belongs to the automounter, which does not bring this to /mit/g: it has failed to mount files:/srv/gone, and remembers a failure for a minute; -m chooses a mountpoint outside /mit
    [2]
  `,
});
