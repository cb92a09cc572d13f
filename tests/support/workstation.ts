import { PROJECT } from "../../tools/build/programs.ts";
import { PRELUDE, readTranscript, run } from "./commands.ts";
import { testWith } from "./needs.ts";
import { nsdConfig } from "./nsd.ts";

/** AFS needs the guest, so `fake_afs` makes a plain /afs and an aklog that keeps a log. */
export const SYSTEM_PRELUDE = `
as() { local user=$1; shift; setpriv --reuid $user --regid $user --init-groups env HOME=/home/$user "$@"; }
await() {
  local end=$((SECONDS + 60))
  until "$@" >/dev/null 2>&1; do [ $SECONDS -lt $end ] || { echo "never: $*"; return; }; sleep 0.02; done
}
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
# Loop devices are shared with the rest of the machine.
UNIQUE=$((1000000000 + SRANDOM % 1000000000)); IMAGE=/srv/$UNIQUE.img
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
  # On a busy machine, a terminal is also told of each wait that lasts a second.
  tr -d '\\r' < /run/screen | grep -v '^attach: waiting for '
}
lingering() { losetup -nO BACK-FILE 2>/dev/null | grep -F "$UNIQUE"; pgrep -lx -r S,R,D nbdfuse; pgrep -lx 'mount(.nfs)?'; }
leftovers() {
  ls -d "$@" 2>/dev/null; find /run/attachtab -mindepth 1 \\( ! -type d -o -name '.rvd*' \\) 2>/dev/null
  # The kernel frees a loop device, and ends a killed process, in its own time.
  for _ in {1..100}; do [ -n "$(lingering)" ] || break; sleep 0.05; done; lingering; echo clean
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
  // All namespaces share the loop devices. Whoever looks for a free one opens the others, and so
  // keeps one alive, in its old mode, that another test has just unmounted.
  const turn = script.includes("make_image") ? ["flock", "/sys/class/block"] : [];
  const scratch = await Deno.makeTempDir();
  try {
    const { stdout, stderr } = await run([
      ...turn,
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
