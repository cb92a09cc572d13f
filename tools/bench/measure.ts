import { ifPossible } from "../../lib/os/file_errors.ts";
import { sleep } from "../../lib/os/waiting.ts";
import { serveNames, zoneResponder } from "../demo/name_server.ts";
import { mustRun, TaskError } from "../task.ts";
import { CASES, DNS_DELAY_MS, EMPTY, EMPTY_BINARY, ZONE } from "./cases.ts";
import { binariesTable, scriptsTable } from "./report.ts";
import { type Quantity, Run } from "./run.ts";

/** The options of tools/bench.ts, which starts this as root on the private machine. */
interface Settings {
  rounds: number;
  against: string;
  only: string;
  binaries: boolean;
}

const MEMORY_ROUNDS = 3;

/** The wanted cases and their peers, with each build that is to do them. */
function chooseRuns({ only, binaries }: Settings): Run[] {
  const wanted = CASES.filter(({ name }) => name.includes(only));
  const cases = CASES.filter((item) =>
    item === EMPTY || wanted.some((one) => one === item || one.peer === item.name)
  );
  const compiled = binaries ? [EMPTY_BINARY, ...cases.filter(({ main }) => main)] : [];
  return [
    ...cases.map((item) => new Run(item, "scripts")),
    ...cases.filter(({ foreign, skipsEarlier }) => !foreign && !skipsEarlier).map((item) =>
      new Run(item, "earlier")
    ),
    ...compiled.map((item) => new Run(item, "binaries")),
  ];
}

/** Warms up `runs`, and gives those that can be done. Only the earlier revision may fail. */
async function warmUp(runs: Run[], against: string): Promise<Run[]> {
  const ready: Run[] = [];
  for (const run of runs) {
    if (!await run.isPossible()) continue;
    try {
      await run.warmUp();
      ready.push(run);
    } catch (error) {
      if (run.build !== "earlier" || !(error instanceof TaskError)) throw error;
      console.error(`bench: ${against} cannot do "${run.item.name}"`);
    }
  }
  return ready;
}

/** The runs take turns in a random order, so that none always has the same one before it. */
async function measureRounds(runs: Run[], quantity: Quantity, rounds: number): Promise<void> {
  for (let round = 0; round < rounds; round++) {
    const turns = runs.map((run) => ({ run, lot: Math.random() })).sort((a, b) => a.lot - b.lot);
    for (const { run } of turns) run.samples[quantity].push(await run.measure(quantity));
  }
}

async function measure(settings: Settings): Promise<void> {
  const { rounds, against, binaries } = settings;
  const runs = chooseRuns(settings);
  await mustRun(["bash", "tools/bench/setup.sh", ...new Set(runs.map(({ build }) => build))]);
  const ready = await warmUp(runs, against);
  await measureRounds(ready, "time", rounds);
  if (ifPossible(() => Deno.statSync("/usr/bin/time"))) {
    await measureRounds(ready, "memory", Math.min(rounds, MEMORY_ROUNDS));
  }
  const cores = navigator.hardwareConcurrency;
  console.log(`Deno ${Deno.version.deno}, ${cores} cores, medians of ${rounds} rounds\n`);
  console.log(scriptsTable(runs, against));
  if (binaries) console.log(`\n${binariesTable(runs)}`);
}

const respond = zoneResponder(ZONE);
using _server = serveNames(
  (query) => sleep(DNS_DELAY_MS).then(() => respond(query)),
  "127.0.0.1",
  53,
);
try {
  await measure(JSON.parse(Deno.args[0] ?? ""));
} catch (error) {
  if (!(error instanceof TaskError)) throw error;
  console.error(`bench: ${error.message}`);
  Deno.exit(1);
}
