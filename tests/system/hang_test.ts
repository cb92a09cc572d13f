import { systemTranscript } from "../support/workstation.ts";

// `added` shows what add says, the lockers that it puts on PATH, and whether it had to be killed.
// Sound lockers have the same timeout as hung ones, so the tests go ahead of other work.
const SETUP = `
  $ renice -n -15 $$ &> /dev/null
  $ conf "timeout 5"; for l in editor oldtool; do conf "filesystem $l LOC /srv/lockers/$l w /mit/$l"; done
  $ added() { t timeout -s KILL 60 add -b "$@" 2>&1 | grep -v " LOCKERS_" | grep -oP '^add.*|^.\\d+.$|(?<=/mit/)\\w+(?=/arch)'; }`;

const FILE_SERVER = `
  $ mkdir /srv/remote /srv/export; for n in $(seq 40); do
  >   cp -r /srv/lockers/editor /srv/export/l$n; conf "filesystem l$n LOC /srv/remote/l$n w /mit/l$n"
  > done
  $ bindfs -f -o attr_timeout=600,entry_timeout=600 /srv/export /srv/remote & server=$!; disown
  $ await test -d /srv/remote/l1`;

systemTranscript(
  "a hung file server fails its own lockers, new or attached, and no others",
  ["bindfs"],
  `${SETUP}${FILE_SERVER}
  $ mkdir -p /srv/part/arch; ln -s /srv/remote/l3/arch/amd64_deb120 /srv/part/arch; conf "filesystem part LOC /srv/part w /mit/part"
  $ added l1 editor; kill -STOP $server; added l1 editor; added l2 oldtool part
  l1
  editor
  add: l1: timed out after 5 s waiting for /mit/l1
  editor
  [2]
  add: l2: timed out after 5 s waiting for /srv/remote/l2
  add: part: timed out after 5 s waiting for /srv/part/arch/amd64_deb120
  oldtool
  [2]
  $ ln -s l1/arch /srv/export; added /srv/remote/l4 /mit/editor/arch; LOCKER_PATH=/srv/remote:/srv added export
  add: /srv/remote/l4: timed out after 5 s waiting for /srv/remote/l4
  editor
  [2]
  add: warning: passing over /srv/remote in LOCKER_PATH: timed out after 5 s waiting for /srv/remote
  export
  $ names; detach l1; kill -CONT $server; added l2
  editor export l1 oldtool part .
  detach: l1 detached
  l2
`,
);

systemTranscript(
  "more hung lockers than Deno has threads still hold up no other",
  ["bindfs"],
  `${SETUP}${FILE_SERVER}
  $ kill -STOP $server; added l{1..40} editor | sed 's/l[0-9][0-9]*/lN/g' | uniq -c
  40 add: lN: timed out after 5 s waiting for /srv/remote/lN
  1 editor
  1 [2]
  $ kill -CONT $server; attach -q l{1..40}; kill -STOP $server; added l{1..40} editor | tail -2
  editor
  [2]
  $ kill -CONT $server
`,
);

systemTranscript(
  "a hung aklog fails its own cell, and is ended",
  [],
  `${SETUP}
  $ fake_afs; echo '[ $2 = lab.example ] || sleep 600' > /run/aklog.sh
  $ for cell in lab physics; do conf "filesystem $cell AFS /afs/$cell.example/editor w /mit/$cell"; done
  $ added physics lab editor; await sh -c '! pgrep -f -r S "^sleep 600"'
  add: physics: timed out after 5 s waiting for aklog -cell physics.example (attach -n does without)
  lab
  editor
  [2]
`,
);

systemTranscript(
  "a silent name server fails only the names that need it, and a terminal is told of the wait",
  ["script"],
  `${SETUP}
  $ cp /opt/project/fixtures/hesiod.conf /etc
  $ deno eval --unstable-net 'for await (const _ of Deno.listenDatagram({ transport: "udp", port: 53 }));' & disown
  $ await sh -c 'ss -lun | grep :53'; added docs editor
  add: docs: no answer from the name servers: 127.0.0.1 did not answer
  editor
  [2]
  $ script -qec 'attach -p editor docs' /dev/null < /dev/null | tr -d '\\r'
  /mit/editor
  attach: waiting for the name server
  attach: docs: no answer from the name servers: 127.0.0.1 did not answer
`,
);

systemTranscript(
  "a hung mount inside a sound locker fails only that locker",
  ["bindfs"],
  `${SETUP}
  $ mkdir -p /srv/nest/arch /srv/back/amd64_deb120/bin; bindfs -f /srv/back /srv/nest/arch & server=$!; disown
  $ await test -d /srv/nest/arch/amd64_deb120; conf "filesystem nest LOC /srv/nest w /mit/nest"; kill -STOP $server
  $ added nest editor
  add: nest: timed out after 5 s waiting for /srv/nest/arch
  editor
  [2]
  $ timeout -s KILL 60 add --check nest | head -1; kill -CONT $server
  nest: fails: timed out after 5 s waiting for /srv/nest/arch
`,
);

systemTranscript(
  "a listing times out on a hung server at a locker's top, or behind a link inside",
  ["bindfs"],
  `${SETUP}${FILE_SERVER.replace("seq 40", "seq 2")}
  $ mkdir -p /srv/tree/{far,near/1/bin}; ln -s /srv/remote/l2 /srv/tree/far/1; kill -STOP $server
  $ LOCKER_PATH=/srv/tree timeout -s KILL 60 add --list 2>&1 | grep -oE '^(l[12]|far|near)|timed out'; kill -CONT $server
  far
  timed out
  l1
  timed out
  l2
  timed out
  near
`,
);

systemTranscript(
  "lockers that link into one dead server are waited for side by side",
  ["bindfs"],
  `
  $ export LOCKER_PATH=/srv/sw; conf 'timeout 2'; mkdir -p /srv/sw /srv/real/far{1..12}/1/bin /srv/nfs; ln -s /srv/nfs/far{1..12} /srv/sw
  $ bindfs -f /srv/real /srv/nfs & server=$!; disown; await mountpoint /srv/nfs; kill -STOP $server
  $ for words in --list '-b typo' '--names f' --check; do code timeout 22 add $words; done | xargs; kill -CONT $server
  0 20 0 1
`,
);
