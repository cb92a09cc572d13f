import { denoDirectory } from "../../tools/task.ts";
import { systemTranscript } from "../support/workstation.ts";

// The workstation has no network, so the tasks use the packages that Deno has fetched for this user.
const denoDir = denoDirectory();
await import("../../tools/install/layout.ts");
const TASK = `$ task() { (cd /opt/project; DENO_DIR=/opt/cache deno task -q "$@"); }`;

systemTranscript(
  "--helper installs a rule that works, and refuses a prefix that others can write to",
  ["sudo", "visudo"],
  `
  ${TASK}
  $ conf "filesystem editor LOC /srv/lockers/editor w /mit/editor"; mkdir -m 775 /srv/open
  $ t task install --helper --prefix /srv/open/p; t task install --helper --prefix /home/alice/p; ls /srv/open /etc/sudoers.d/lockers 2>/dev/null
  install: others than root can write to /srv/open, so the helper cannot go in /srv/open/p
  [1]
  install: others than root can write to /home/alice, so the helper cannot go in /home/alice/p
  [1]
  /srv/open:
  $ (umask 077; task install --helper --prefix /srv/p; task install --prefix /srv/p) > /dev/null; visudo -cq; stat -c %a /etc/sudoers.d/lockers
  440
  $ as alice env PATH=/srv/p/bin:/usr/bin sh -c 'eval "$(command add --init sh)"; add editor; command -v scribe'
  /mit/editor/arch/amd64_deb120/bin/scribe
  $ task uninstall --prefix /srv/p > /dev/null; ls -d /srv/p /etc/sudoers.d/lockers 2>/dev/null
`,
  { denoDir },
);

systemTranscript(
  "the tools start from a read-only locker, offline, for a user with no home or cache",
  [],
  `
  ${TASK}
  $ task install --locker /srv/lockers/tools > /dev/null; mount --bind -o ro /srv/lockers /srv/lockers
  $ setpriv --reuid 4242 --regid 4242 --clear-groups env -i PATH=/usr/bin LOCKERS_DENO=/opt/bin/deno /srv/lockers/tools/share/lockers/smoke 2>&1 | grep -v ^ok | cut -d, -f2
  0 failed
`,
  { denoDir },
);

systemTranscript(
  "--automount installs a map that ignores its caller's variables, and uninstall removes it",
  [],
  `
  ${TASK}
  $ conf "filesystem editor LOC /srv/lockers/editor w /mit/editor"; t task install --automount --prefix /home/alice/p
  install: others than root can write to /home/alice, so the automounter's map cannot go in /home/alice/p
  [1]
  $ task install --automount --prefix /srv/p | grep reload; sed -i 's/nobind/& --timeout=60/' /etc/auto.master.d/lockers.autofs; task install --prefix /srv/p > /dev/null
  systemctl reload-or-restart autofs
  $ grep -v '#' /etc/auto.master.d/lockers.autofs; ATTACH_CONF=/none /srv/p/libexec/lockers/automap editor
  /mit program:/srv/p/libexec/lockers/automap symlink nobind --timeout=60
  -fstype=bind :/srv/lockers/editor
  $ task uninstall --prefix /srv/p | grep reload; ls -d /srv/p /etc/auto.master.d/* 2>/dev/null
  systemctl reload-or-restart autofs
`,
  { denoDir },
);

systemTranscript(
  "a command that is reached through a link runs nothing from beside the link",
  ["visudo"],
  `
  ${TASK}
  $ task install --helper --automount --prefix /srv/p > /dev/null; conf "filesystem plain LOC /srv/lockers/plain w /mit/plain"
  $ mkdir -p /tmp/{a,b,bin,libexec/lockers}; for decoy in libexec/lockers/deno {a,b,bin}/attach; do program /tmp/$decoy 'echo decoy >&2'; done
  $ for name in add detach machtype athrun attachandrun; do ln -s /srv/p/bin/$name /tmp/b; ln -s ../b/$name /tmp/a; /tmp/a/$name --version 2>&1; done | cut -d' ' -f1 | xargs
  add detach machtype athrun attachandrun
  $ cd /tmp/a; sh machtype; PATH=:$PATH machtype; bash athrun --version | cut -d' ' -f1
  linux
  linux
  athrun
  $ cd /srv/p/bin; sh machtype; ln -s /srv/p/bin /tmp/far; /tmp/far/machtype; /tmp/far/../bin/attach --version | cut -d' ' -f1
  linux
  linux
  attach
  $ cd /tmp/libexec/lockers; ln -s /srv/p/libexec/lockers/a* .; $PWD/automap plain; $PWD/attach-helper attach
  -fstype=bind :/srv/lockers/plain
  attach-helper: this only runs through sudo
`,
  { denoDir },
);
