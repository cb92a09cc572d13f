import { systemTranscript } from "../support/workstation.ts";

const DEFINE = `$ define() { printf 'filesystem %s\\n' "$@" > /etc/athena/attach.conf; }`;

systemTranscript(
  "a link follows its definition, and a mount or a lock stays with a warning",
  ["mkfs.ext4"],
  `${DEFINE}
  $ cp -r /srv/lockers /srv/newer; for path in /srv/lockers /srv/newer:/srv/lockers; do LOCKER_PATH=$path as alice attach docs | cut -d' ' -f2; done
  /srv/lockers/docs
  /srv/newer/docs
  $ define 'x LOC /srv/lockers/docs w /mit/x'; attach -q x; define 'x LOC /srv/lockers/docs w /mit/y'; attach -qL x; ls /mit
  y
  $ define 'x LOC /srv/newer/docs w /mit/y'; attach -p x; detach -qO x
  attach: warning: x stays attached from /srv/lockers/docs, though its definition has changed; detach it to follow that
  /mit/y
  $ make_image $IMAGE; define "x UFS $IMAGE w /mit/x/"; attach -q x; attach -q x; define 'x LOC /srv w /mit/x'; attach -p x; detach -q x; attach -q x; readlink /mit/x
  attach: warning: x stays attached from IMAGE, though its definition has changed; detach it to follow that
  /mit/x
  /srv
`,
);

systemTranscript(
  "Hesiod is asked again about a personal entry that is a day old",
  ["nsd"],
  `
  $ start_hesiod; as alice attach -q editor suite; table=/home/alice/.local/state/lockers/attachtab/mountpoint
  $ age() { touch -d '25 hours ago' $table/*; }; old() { find $table -type f -mmin +60 | wc -l; }
  $ age; HESIOD_SERVERS=127.0.0.9 as alice attach -q suite; old; as alice attach -q suite; old
  3
  0
  $ kill $(cat /run/nsd.pid); await sh -c '! ss -lun | grep :53'; sed -i 's|^editor.*lockers/editor|editor.filsys.ns.lab TXT "LOC /srv/lockers/docs|; /^oldtool/d' /run/nsd.zone
  $ nsd -c /run/nsd.conf 2> /dev/null; await attach -l editor; source_of() { as alice attach $1 2>&1 | cut -d' ' -f2,3; }
  $ source_of editor; age; source_of editor; source_of oldtool
  /srv/lockers/editor attached
  /srv/lockers/docs attached
  oldtool: unknown
`,
);

systemTranscript(
  "a name that was attached personally goes to a helper that comes later",
  ["sudo"],
  `${DEFINE}
  $ define 'docs LOC /srv/lockers/docs w /mit/docs'; as alice attach -p docs; install_helper; as alice attach -p docs
  /home/alice/.local/state/lockers/mit/docs
  /mit/docs
  $ define 'docs LOC /srv/lockers/plain w /mit/docs'; as bob attach -q docs; readlink /mit/docs; as alice detach docs; as alice attach | wc -l
  /srv/lockers/plain
  detach: docs detached
  2
`,
);

systemTranscript(
  "a second name detaches too",
  ["nsd", "sudo"],
  `
  $ start_hesiod; attach -q editor; detach ed; detach ed; install_helper; as alice attach -q editor; as alice detach ed; ls /mit
  detach: editor detached
  detach: ed: not attached
  detach: editor detached
`,
);

systemTranscript(
  "/mit may be a link",
  ["sudo"],
  `${DEFINE}
  $ rmdir /mit; mkdir /srv/mit; ln -s srv/mit /mit; define 'editor LOC /srv/lockers/editor w /mit/editor'; as alice attach -p editor
  /home/alice/.local/state/lockers/mit/editor
  $ cat /opt/project/share/attach.conf >> /etc/athena/attach.conf; conf explicit-mntpt; install_helper
  $ as bob bash -c 'eval "$(command add --init bash editor)"; add -p 2>&1 | grep -o "{.*"; add -r editor; attach -q -m /mit/b editor; detach /mit/b editor'
  {add editor}
  detach: editor detached
  detach: editor detached
`,
);

systemTranscript(
  "a home whose attachtab stays locked does not stop add",
  ["flock"],
  `
  $ export LOCKER_PATH=/srv/lockers; conf "timeout 1"; root=/home/alice/.local/state/lockers; as alice attach -q docs
  $ exec 7> $root/attachtab/.locks/$(sed 's|/|_=|g' <<< $root/mit/editor); chown alice $root/attachtab/.locks/*; flock 7
  $ code as alice attach editor; as alice add -b editor | grep ' MANPATH'
  21
  export MANPATH=':/srv/lockers/editor/man';
`,
);
