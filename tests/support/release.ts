import { PROJECT } from "../../tools/build/programs.ts";
import { replaceDirectory } from "../../tools/build/tree.ts";
import { mustRun } from "../../tools/task.ts";
import { readTranscript } from "./commands.ts";
import { INSTALLING } from "./machine.ts";
import { RELEASE_HISTORY, RELEASES, testWith } from "./needs.ts";
import { onWorkstation } from "./workstation.ts";

/** The machine starts with the release in /opt/bin, and `upgrade` puts today's commands there. */
const prelude = (release: string) => `
install_from() { cp -P --remove-destination /opt/project/$1/bin/* /opt/bin; chmod -R go=rX /opt/bin/a*; }
downgrade() { install_from dist/release/${release}/dist; }
upgrade() { install_from dist; }
downgrade
`;

async function buildRelease(release: string): Promise<void> {
  const cwd = `${PROJECT}/dist/release/${release}`;
  await replaceDirectory(cwd, {});
  await mustRun(["git", "archive", "-o", `${cwd}/source.tar`, release], { cwd: PROJECT });
  await mustRun(["tar", "-xf", "source.tar"], { cwd });
  await mustRun([Deno.execPath(), "task", "bundle"], { cwd });
}

const built = new Map<string, Promise<void>>();

/** For each of `releases`, a test that plays a transcript as root on a throw-away machine that has it. */
export function releaseTranscript(
  name: string,
  needs: string[],
  text: string,
  releases = RELEASES,
) {
  for (const release of releases) {
    testWith(["root", "ip", RELEASE_HISTORY, ...needs], `${release}: ${name}`, async () => {
      if (!built.has(release)) built.set(release, buildRelease(release));
      await built.get(release);
      const { script, check } = readTranscript(text);
      check(await onWorkstation(prelude(release) + script, INSTALLING));
    });
  }
}
