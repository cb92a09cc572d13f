import { PROJECT } from "../../tools/build/programs.ts";
import { replaceDirectory } from "../../tools/build/tree.ts";
import { mustRun } from "../../tools/task.ts";
import { readTranscript } from "./commands.ts";
import { RELEASE, RELEASE_HISTORY, testWith } from "./needs.ts";
import { onWorkstation } from "./workstation.ts";

const DIRECTORY = "dist/release";

/** The machine starts with the release in /opt/bin, and `upgrade` puts today's commands there. */
const PRELUDE = `
install_from() { cp -P --remove-destination /opt/project/$1/bin/* /opt/bin; chmod -R go=rX /opt/bin/a*; }
downgrade() { install_from ${DIRECTORY}/dist; }
upgrade() { install_from dist; }
downgrade
`;

async function buildRelease(): Promise<void> {
  const cwd = `${PROJECT}/${DIRECTORY}`;
  await replaceDirectory(cwd, {});
  await mustRun(["git", "archive", "-o", `${cwd}/source.tar`, RELEASE], { cwd: PROJECT });
  await mustRun(["tar", "-xf", "source.tar"], { cwd });
  await mustRun([Deno.execPath(), "task", "bundle"], { cwd });
}

let built: Promise<void> | undefined;

/** A test that plays a transcript as root on a throw-away machine that has the last release. */
export function releaseTranscript(name: string, needs: string[], text: string) {
  testWith(["root", "ip", RELEASE_HISTORY, ...needs], name, async () => {
    built ??= buildRelease();
    await built;
    const { script, check } = readTranscript(text);
    check(await onWorkstation(PRELUDE + script));
  });
}
