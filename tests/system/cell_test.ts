import { AUTOFS, guestTranscripts } from "../support/guest.ts";

// Under emulation on a busy machine, a sound server can outlast the usual timeout.
const SETUP = `
  $ conf "timeout 120" "filesystem hello AFS /afs/lab.example/sw/hello r /mit/hello" "filesystem alice AFS /afs/lab.example/user/alice w /mit/alice"
  $ conf "filesystem editor LOC /srv/lockers/editor w /mit/editor" "filesystem proj NFS /srv/export files w /mit/proj"
  $ conf "filesystem secure NFS /srv/secure server.lab.example w /mit/secure" "options ^secure sec=krb5"
  $ ticket() { as $1 kinit -kt /home/$1/keytab $1; }; short() { sed "s|/home/[a-z]*/.local/state/lockers|~|"; }`;

guestTranscripts("a real AFS cell, Kerberos and autofs", {
  flags: ["--afs", "--krb5-nfs"],
  needs: ["nsd"],
  seconds: 600,
}, {
  "modes w, r and n without a ticket and with one, and a private locker": `${SETUP}
    $ for mode in w r n; do conf "filesystem $mode AFS /afs/lab.example/sw/hello $mode /mit/$mode"; done
    $ t as alice attach -p w r n 2>&1 | short | sed -E 's/failed: .*(credentials cache).*(run kinit).*/\\1, \\2/'
    attach: w: aklog -cell lab.example credentials cache, run kinit
    attach: r: warning: aklog -cell lab.example credentials cache, run kinit
    ~/mit/r
    ~/mit/n
    [2]
    $ ticket alice; as alice attach -q n; as alice tokens | grep -c 5001; as alice attach -q w r; as alice athrun alice
    0
    alice-afs
    $ ticket bob; as bob add -b alice 2>&1 > /dev/null | short
    add: warning: /afs/lab.example/user/alice has no binary directory; you may not read the locker
    $ athdir --check /afs/lab.example/sw/hello | tail -1
    No problems in /afs/lab.example/sw/hello
  `,

  "fsid, pagsh, and a KDC that is down": `${SETUP}
    $ ticket alice; reads() { "$@" ls /afs/lab.example/user/alice/man > /dev/null 2>&1 && echo reads || echo cannot; }
    $ as alice fsid -q -m alice; reads as alice; as alice fsid -q -u alice; reads as alice
    reads
    cannot
    $ as alice pagsh -c 'eval "$(add --init sh alice)"; alice'; reads as alice
    alice-afs
    cannot
    $ ticket bob; sed -i 's/kdc = .*/kdc = 127.0.0.1:9/' /etc/krb5.conf; t as bob attach alice 2>&1 | grep -o -e 'Cannot contact any KDC' -e '^.10.$'
    Cannot contact any KDC
    [10]
  `,

  "NFS with Kerberos through the helper": `${SETUP}
    $ install_helper; code as alice attach secure; ticket alice; ticket bob; as alice attach -p secure; as bob attach -q secure
    10
    /mit/secure
    $ as alice cat /mit/secure/f; code as bob cat /mit/secure/f; options_of /mit/secure nosuid nodev sec=krb5
    hello-krb5
    1
    nosuid nodev sec=krb5
  `,

  "autofs brings names from Hesiod, but not one that a rule denies": `${SETUP}
    $ start_hesiod 'games.filsys.ns.lab TXT "LOC /srv w /mit/games"'; conf "noallow ^games"${AUTOFS}
    $ as alice readlink /mit/oldtool /mit/hello; as alice /mit/hello/bin/hello; as alice cat /mit/proj/f; options_of /mit/proj nosuid nodev
    /srv/lockers/oldtool
    /afs/lab.example/sw/hello
    hello-afs
    hello-nfs
    nosuid nodev
    $ for name in games nosuch .git guest@physics; do code as alice ls /mit/$name; done | xargs
    2 2 2 2
  `,

  "attach, add and detach under autofs, and after entries have expired": `${SETUP}${AUTOFS}
    $ install_helper; echo 'Defaults logfile=/run/sudo.log' > /etc/sudoers.d/site; ticket alice; ticket bob
    $ as alice attach -p secure alice -e /afs/lab.example/sw/hello/man | short; as alice cat /mit/secure/f; code as bob cat /mit/secure/f; code ls /run/sudo.log
    /mit/secure
    /mit/alice
    ~/mit/man
    hello-krb5
    1
    2
    $ t attach -q proj editor -m /mit/x editor
    attach: editor: /mit belongs to the automounter, which does not bring this to /mit/x: its map refuses x (unknown locker); -m chooses a mountpoint outside /mit
    [2]
    $ expired() { kill -USR1 $autofs; sleep 1; [ -z "$(ls /mit)" ]; }; await expired; names
    editor proj .
    $ eval "$(add --init bash proj editor)"; command -v scribe; detach proj editor; ls /mit | xargs
    /mit/proj/arch/amd64_deb120/bin/scribe
    detach: proj detached
    detach: editor detached
    editor proj
  `,

  "an NFS server that is dead or silent, and a kill in the middle of an attach": `${SETUP}
    $ attach -q proj; rpc.nfsd 0; conf "timeout 20"; t detach proj; code findmnt /mit/proj; code attach proj; rpc.nfsd -G 10 2; conf "timeout 120"
    detach: proj detached
    1
    11
    $ conf "options ^proj port=2049"; tc qdisc add dev lo root netem loss 100%; attach proj & victim=$!; disown
    $ await pgrep -x mount.nfs; kill -KILL $victim; await sh -c '! pgrep -x mount.nfs'; tc qdisc del dev lo root; detach -a; leftovers /mit/*; attach -p proj
    clean
    /mit/proj
  `,

  // A stuck call lasts about a minute, so `login` is killed if it waits for one.
  "a frozen file server holds up no login, whatever of the locker is cached": `${SETUP}
    $ attach -qn hello editor; conf "timeout 20"; server=$(cat /run/fileserver.pid)
    $ login() { t timeout -s KILL 50 bash -c 'code=$(add -b -a -n hello editor); echo "$? $code" | grep -oP "^\\d+|(?<=/mit/)\\w+(?=/arch)"' | xargs; }
    $ fs flushall; kill -STOP $server; login; kill -CONT $server; await ls /mit/hello/bin
    add: hello: timed out after 20 s waiting for /mit/hello
    2 editor
    $ fs flushall; ls -l /mit/hello/ > /dev/null; kill -STOP $server; login; kill -CONT $server
    add: hello: timed out after 20 s waiting for /mit/hello/arch
    2 editor
  `,
});
