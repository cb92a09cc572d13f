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
# Loop devices are shared with the tests that run beside this one.
UNIQUE=$RANDOM$RANDOM; IMAGE=/srv/$UNIQUE.img
make_image() { truncate -s 16M "$1"; mkfs.ext4 -q "$1"; }
options_of() { local at=$1; shift; findmnt -no OPTIONS "$at" | tr , '\\n' | grep -x "\${@/#/-e}" | xargs; }
install_helper() {
  install -D /opt/project/share/attach-helper /opt/libexec/lockers/attach-helper
  ln -sf /opt/bin/deno /usr/local/bin/deno
  echo "\${1:-ALL} ALL=(root) NOPASSWD: /opt/libexec/lockers/attach-helper" > /etc/sudoers.d/lockers
}
# Types $1 at a real terminal once the command $2 asks for a password.
type_password() {
  rm -f /run/screen; (await grep Password /run/screen; printf "$1"; await grep status= /run/screen) |
    script -qfec "$2; echo status=\\$?" /dev/null > /run/screen
  tr -d '\\r' < /run/screen
}
leftovers() {
  ls -d "$@" 2>/dev/null; find /run/attachtab -mindepth 1 \\( ! -type d -o -name '.rvd*' \\) 2>/dev/null
  losetup -nO BACK-FILE | grep -F "$UNIQUE"; pgrep -lx -r S,R,D nbdfuse; pgrep -lx 'mount(.nfs)?'; echo clean
}
aklogs() { sort /run/aklog.log; : > /run/aklog.log; }
`;

interface Machine {
  /** The script in this directory that starts it. */
  starter?: string;
  /** Deno's cache, for a test that runs tasks. */
  denoDir?: string;
}

export async function onWorkstation(
  script: string,
  { starter = "workstation.sh", denoDir = "" }: Machine = {},
) {
  const scratch = await Deno.makeTempDir();
  try {
    const { stdout, stderr } = await run([
      ...["timeout", "-s", "KILL", "600", "bash", `${PROJECT}/tests/support/${starter}`],
      ...[scratch, Deno.execPath(), PRELUDE + SYSTEM_PRELUDE + script, denoDir],
    ]);
    return (stdout + stderr).replace(/\/srv\/\d+\.img/g, "IMAGE");
  } finally {
    await Deno.remove(scratch);
  }
}

/** A test that plays a transcript as root on a throw-away machine. */
export function systemTranscript(name: string, needs: string[], text: string, machine?: Machine) {
  testWith(["root", "ip", ...needs], name, async () => {
    const { script, check } = readTranscript(text);
    check(await onWorkstation(script, machine));
  });
}
