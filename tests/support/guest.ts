import { assert, assertEquals } from "@std/assert";
import { PROJECT } from "../../tools/build/programs.ts";
import { masterLine } from "../../tools/install/root_install.ts";
import { PRELUDE, readTranscript, run } from "./commands.ts";
import { GUEST_WANTED, testWith } from "./needs.ts";
import { SYSTEM_PRELUDE } from "./workstation.ts";

const SUPPORT = `${PROJECT}/tests/support`;
const BOOT_SECONDS = 600;

/**
 * Lines of a transcript that give /mit to automount, whose process id is then in `$autofs`. It has
 * a process group of its own, as the kernel brings nothing for that. Any lines in
 * /etc/more.master join the master map.
 */
export const AUTOFS = `
  $ install -D /opt/project/share/automap /opt/libexec/lockers/automap; ln -sf /opt/bin/deno /usr/local/bin/deno
  $ echo '${masterLine("/opt")}' | cat - /etc/more.master > /etc/auto.master 2> /dev/null
  $ setsid automount -f -C &> /run/autofs.log & autofs=$!; disown; await findmnt -t autofs /mit`;

interface Guest {
  /** The servers to start besides NFS, as the head of `guest` describes them. */
  flags?: ("--afs" | "--krb5-nfs")[];
  /** Programs of the host's that the transcripts use. */
  needs?: string[];
  /** The time limit of each transcript. */
  seconds?: number;
}

/** Runs the scripts in one boot. Each that was reached gives its output, and whether it ended. */
async function play(scripts: string[], flags: string[], seconds: number) {
  const { code, stdout, stderr } = await run([
    ...[`${SUPPORT}/guest`, ...flags, `${SUPPORT}/guest_turns.sh`],
    ...[PROJECT, Deno.execPath(), `${seconds}`, PRELUDE + SYSTEM_PRELUDE, ...scripts],
  ], { cwd: "/", env: { LIMIT: `${BOOT_SECONDS + scripts.length * seconds}` } });
  const turns = Array.from(
    stdout.matchAll(/^=== begin\n([^]*?)\n=== (ended|stopped)$/gm),
    ([, output = "", end]) => ({ output, ended: end === "ended" }),
  );
  return { turns, code, log: stdout.replace(/^[^]*\n=== (ended|stopped)$/m, "") + stderr };
}

/**
 * A test that boots the guest once, and plays each transcript as root, as a step of its own.
 * guest_turns.sh says what each one starts from.
 */
export function guestTranscripts(
  name: string,
  { flags = [], needs = [], seconds = 300 }: Guest,
  texts: Record<string, string>,
) {
  const compiler = flags.includes("--afs") ? ["gcc", "make", "perl"] : [];
  const host = ["root", "Debian 12 on amd64", "qemu-system-x86_64", "depmod", ...compiler];
  testWith([...host, ...needs, GUEST_WANTED], name, async (t) => {
    const steps = Object.entries(texts).map(([name, text]) => ({ name, ...readTranscript(text) }));
    const { turns, code, log } = await play(steps.map(({ script }) => script), flags, seconds);
    for (const [index, { name, check }] of steps.entries()) {
      await t.step(name, () => {
        const turn = turns[index];
        if (!turn) throw new Error("the guest did not get this far");
        assert(turn.ended, `stopped after ${seconds} s, having printed:\n${turn.output}`);
        check(turn.output.replace(/\/srv\/\d+\.img/g, "IMAGE"));
      });
    }
    assertEquals(code, 0, log);
  });
}
