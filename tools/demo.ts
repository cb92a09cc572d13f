import { quoteExactly } from "../lib/shell/quoting.ts";
import { bundles } from "./build/bundles.ts";
import { serveNames, zoneResponder } from "./demo/name_server.ts";
import { createSandbox } from "./demo/sandbox.ts";
import { replaceDirectory } from "./build/tree.ts";

const SCENES: [comment: string, ...commands: string[]][] = [
  ["Teach this shell the add command.", 'eval "$(command add --init sh)"'],
  [
    "A tree of NAME/VERSION needs no file.",
    'export LOCKER_PATH="$HOME/apps"',
    "add --list calc",
    "add calc",
    "calc",
    "add calc/1.9",
    "calc",
  ],
  [
    "A locker.conf can set variables, and say what is needed.",
    'cat "$LOCKER_PATH/report/locker.conf"',
    "add -r calc",
    "add report",
    "report",
    'echo "$LOCKERS_ADDED"',
  ],
  ["What came as a need goes with it.", "add -r report", "add -p"],
  ["Look a locker up in Hesiod, which is DNS; the server is on loopback.", "attach -l editor"],
  ["Add it, and run its program by name.", "add editor", "scribe", 'echo "$MANPATH"'],
  [
    "This one has nothing for amd64_deb120, so a compatible platform is used.",
    "add -w oldtool",
    "oldtool",
  ],
  ["See what is on the path, and what is attached.", "add -p", "attach"],
  ["Scripts and Makefiles ask athdir.", 'athdir "$ATTACH_ROOT/mit/oldtool" bin'],
  [
    "Take them off the path, and detach them.",
    "add -r editor oldtool",
    "add -p",
    "detach editor oldtool calc report",
    "attach",
  ],
];

async function demo(): Promise<number> {
  await using sandbox = await createSandbox();
  const { directory, env, zone } = sandbox;
  await replaceDirectory(`${directory}/bin`, await bundles("path"));
  using server = serveNames(zoneResponder(zone));
  const say = (text: string): string => `printf '%s\\n' ${quoteExactly(text)}`;
  const script = SCENES.flatMap(([comment, ...commands]) => [
    say(`\n# ${comment}`),
    ...commands.flatMap((command) => [say(`$ ${command}`), command]),
  ]);
  console.log(`Everything happens in ${directory}, which is removed at the end.`);
  const { code } = await new Deno.Command("/bin/sh", {
    args: ["-ec", ["exec 2>&1", ...script].join("\n")],
    clearEnv: true,
    env: { ...env, HESIOD_SERVERS: server.address },
  }).spawn().status;
  return code;
}

Deno.exit(await demo());
