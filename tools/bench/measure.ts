import { formatTable } from "../../cli/common/table.ts";
import { sleep } from "../../lib/os/waiting.ts";
import { serveNames, zoneResponder } from "../demo/name_server.ts";
import { type Case, CASES, DNS_DELAY_MS, EMPTY, ZONE } from "./cases.ts";

const [rounds = "", against = "", only = ""] = Deno.args;

const wanted = CASES.filter(({ name }) => name.includes(only));
const cases = CASES.filter((item) =>
  item.name === EMPTY || wanted.some((one) => one === item || one.peer === item.name)
);

/** A case, with the `PATH` that chooses whose commands it runs. */
interface Run extends Case {
  path: string;
}

/** Bash code that measures a run, and prints `KIND INDEX VALUE`. */
type Measure = (run: Run, index: number) => string;

/** The name of a case when the earlier revision runs it. */
function earlier(name: string): string {
  return `${against}: ${name}`;
}

/** Each case with our commands, and with those of the earlier revision. */
const runs = cases.flatMap((item): Run[] => {
  const ours = { ...item, path: "$PATH" };
  const theirs = { ...item, name: earlier(item.name), path: "/srv/against:$PATH" };
  return item.alone ? [ours] : [ours, theirs];
});

// bash holds the clock, as starting a process from Deno would add milliseconds to every case alike.
function timed({ name, path, env = "", command, expect }: Run, index: number): string {
  return `
    start=$EPOCHREALTIME; PATH=${path} ${env} ${command} > /srv/out; end=$EPOCHREALTIME
    [[ $(< /srv/out) == *'${expect}'* ]] || { echo 'wrong output of ${name}' >&2; exit 1; }
    ((round == 0)) || echo time ${index} $((\${end/./} - \${start/./}))`;
}

function weighed({ path, env = "", command }: Run, index: number): string {
  return `
    PATH=${path} ${env} /usr/bin/time -o /srv/peak -f 'memory ${index} %M' ${command} > /srv/out
    cat /srv/peak`;
}

/** The runs take turns in a random order, so that none always has the same one before it. */
function oneRound(measure: Measure): string {
  const branches = runs.map((run, index) => {
    const { needs = "sh", afs, reset = ":" } = run;
    const mountAfs = afs ? "mount --bind /srv/afs /afs" : ":";
    return `${index}) command -v ${needs} > /dev/null || continue
      umount /afs 2> /dev/null || :; ${mountAfs}
      ${reset}; ${measure(run, index)} ;;`;
  });
  return `for turn in $(shuf -i 0-${runs.length - 1}); do
    case $turn in ${branches.join("\n")} esac
  done`;
}

function script(): string {
  return `set -e
    cp -r /opt/project/dist/against/dist/bin /srv/against
    . /opt/project/tools/bench/setup.sh
    for round in {0..${rounds}}; do ${oneRound(timed)}; done
    [ -x /usr/bin/time ] || exit 0
    for round in {1..3}; do ${oneRound(weighed)}; done`;
}

/** The median of what the script printed for the run `name`; `NaN` if it printed nothing. */
function medianOf(samples: string[], kind: "time" | "memory", name?: string): number {
  const prefix = `${kind} ${runs.findIndex((run) => run.name === name)} `;
  const values = samples
    .filter((line) => line.startsWith(prefix))
    .map((line) => Number(line.slice(prefix.length)))
    .sort((a, b) => a - b);
  return values[Math.floor(values.length / 2)] ?? NaN;
}

function shown(value: number, digits: number, unit = ""): string {
  return isNaN(value) ? "-" : value.toFixed(digits) + unit;
}

function rowFor({ name, peer, needs }: Case, samples: string[]): string[] {
  const time = medianOf(samples, "time", name);
  if (isNaN(time)) return [name, `needs ${needs}`];
  const ratioTo = (other?: string): string => shown(time / medianOf(samples, "time", other), 2);
  return [
    name,
    shown(time / 1000, 1, " ms"),
    ratioTo(EMPTY),
    ratioTo(peer),
    ratioTo(earlier(name)),
    shown(medianOf(samples, "memory", name) / 1024, 0, " MiB"),
  ];
}

function report(output: string): void {
  const samples = output.trim().split("\n");
  const cores = navigator.hardwareConcurrency;
  const headings = ["work", "median", "to E", "to its peer", `to ${against}`, "peak memory"];
  console.log(`Deno ${Deno.version.deno}, ${cores} cores, medians of ${rounds} rounds\n`);
  console.log(formatTable(headings, cases.map((item) => rowFor(item, samples))));
}

const respond = zoneResponder(ZONE);
using _server = serveNames(
  (query) => sleep(DNS_DELAY_MS).then(() => respond(query)),
  "127.0.0.1",
  53,
);
const { success, stdout } = await new Deno.Command("bash", {
  args: ["-c", script()],
  stderr: "inherit",
}).output();
if (!success) Deno.exit(1);
report(new TextDecoder().decode(stdout));
