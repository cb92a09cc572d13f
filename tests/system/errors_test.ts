// Only "no such file" and "not a directory" mean that a thing is absent.
import { systemTranscript } from "../support/workstation.ts";

systemTranscript(
  "128 descriptors do for any number of lockers",
  ["nsd"],
  String.raw`
  $ conf 'timeout 120'; mkdir -p /srv/sw/p{1..500}/{1,2}/bin; export LOCKER_PATH=/srv/sw
  $ count() (ulimit -n ${"${limit-128}"}; eval "$(as alice add -b "$@")"; tr : '\n' <<< $PATH | grep -c -e /2/bin -e /mit/)
  $ count p{1..500}; mkdir -p /afs; mount -t tmpfs afs /afs; count p{1..500}
  500
  500
  $ fake_afs; mkdir -p /afs/c{1..200}.example; for n in {1..200}; do ln -s /srv/lockers/editor /afs/c$n.example/sw; done
  $ start_hesiod "$(for n in {1..200}; do echo "c$n.filsys.ns.lab.example. TXT \"AFS /afs/c$n.example/sw w /mit/c$n\""; done)"
  $ limit=120 count c{1..200}  # A busy machine needs some of the margin.
  200
`,
);

systemTranscript(
  "however many lockers hang, the probe processes are bounded",
  ["bindfs"],
  String.raw`
  $ mkdir -p /srv/remote /srv/export; conf 'timeout 5'; for n in {1..300}; do conf "filesystem l$n LOC /srv/remote/l$n w /mit/l$n"; done
  $ bindfs -f /srv/export /srv/remote & server=$!; disown; await mountpoint /srv/remote; kill -STOP $server
  $ add -b l{1..300} 2>&1 | grep -c 'timed out'; [ $(pgrep -cx sh) -le 102 ] && echo bounded; kill -CONT $server
  300
  bounded
`,
);

systemTranscript(
  "an error of the system fails the locker, and brings no other version or tree",
  ["bindfs"],
  String.raw`
  $ mkdir -p /srv/sw/fit/{1/bin,2} /srv/sw/old/arch/amd64_deb1{10/bin,20} /srv/sw/loop/1/bin /srv/{dead,back}; ln -s 2 /srv/sw/loop/2
  $ for at in /srv/sw/fit/2 /srv/sw/old/arch/amd64_deb120 /srv/dead; do
  >   bindfs -f /srv/back $at & server=$!; disown; await mountpoint $at; kill -KILL $server; await sh -c "! ls $at"
  > done
  $ export LOCKER_PATH=/srv/sw; for name in fit old loop fit/1; do code add -b $name; done | xargs; code athdir /srv/sw/old
  2 2 2 0
  2
  $ LOCKER_PATH=/srv/dead:/srv/sw t add -b fit/1
  add: fit: Transport endpoint is not connected: stat '/srv/dead/fit'
  [2]
`,
);
