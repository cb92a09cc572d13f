import { PROJECT } from "../../tools/programs.ts";
import { PRELUDE, readTranscript, run } from "./commands.ts";
import { testWith } from "./needs.ts";
import { nsdConfig } from "./nsd.ts";

/** AFS cannot run here, so `fake_afs` makes a plain /afs and an aklog that keeps a log. */
const SYSTEM_PRELUDE = `
as() { local user=$1; shift; setpriv --reuid $user --regid $user --init-groups env HOME=/home/$user "$@"; }
await() { for _ in $(seq 500); do "$@" >/dev/null 2>&1 && return; sleep 0.02; done; echo "never: $*"; }
start_hesiod() {
  { cat /opt/project/fixtures/example.zone; printf '%s\\n' "$@"; } > /run/nsd.zone
  echo '${nsdConfig("/run", 53)}' > /run/nsd.conf
  cp /opt/project/fixtures/hesiod.conf /etc/
  nsd -d -c /run/nsd.conf 2> /run/nsd.log & disown
  await grep 'nsd started' /run/nsd.log
}
fake_afs() {
  mkdir -p /afs/{lab,physics}.example
  for cell in /afs/*.example; do cp -r /srv/lockers/* $cell; done
  install -m 666 /dev/null /run/aklog.log
  program /opt/bin/aklog 'echo "$(id -un) $*" >> /run/aklog.log; [ ! -e /run/aklog.sh ] || . /run/aklog.sh'
}
aklogs() { sort /run/aklog.log; : > /run/aklog.log; }
`;

export async function onWorkstation(script: string) {
  const scratch = await Deno.makeTempDir();
  try {
    const { stdout, stderr } = await run([
      ...["timeout", "-s", "KILL", "600", "bash", `${PROJECT}/tests/support/workstation.sh`],
      ...[scratch, Deno.execPath(), PRELUDE + SYSTEM_PRELUDE + script],
    ]);
    return stdout + stderr;
  } finally {
    await Deno.remove(scratch);
  }
}

/** A test that plays a transcript as root on a throw-away machine. */
export function systemTranscript(name: string, needs: string[], text: string) {
  testWith(["root", "ip", ...needs], name, async () => {
    const { script, check } = readTranscript(text);
    check(await onWorkstation(script));
  });
}
