import { formatTable } from "../../cli/table.ts";
import { sleep } from "../../lib/waiting.ts";
import { serveNames, zoneResponder } from "../name_server.ts";
import { type Case, CASES, DNS_DELAY_MS, EMPTY, LARGEST, SETUP, ZONE } from "./cases.ts";

// bash holds the clock, as starting a process from Deno would add milliseconds to every case alike.
// The cases take turns in a random order, so that no case always has the same one before it.
function script(rounds: number): string {
  const each = (code: (item: Case, index: number) => string): string =>
    `for turn in $(shuf -i 0-${CASES.length - 1}); do case $turn in\n${
      CASES.map((item, index) =>
        `${index}) command -v ${item.needs ?? "sh"} > /dev/null || continue
          ${item.reset ?? ":"}; ${code(item, index)} ;;`
      ).join("\n")
    }\nesac; done`;
  const timed = ({ name, env = "", command, expect }: Case, index: number): string => `
    start=$EPOCHREALTIME; ${env} ${command} > /srv/out; end=$EPOCHREALTIME
    [[ $(< /srv/out) == *'${expect}'* ]] || { echo 'wrong output of ${name}' >&2; exit 1; }
    ((round == 0)) || echo time ${index} $((\${end/./} - \${start/./}))`;
  const weighed = ({ env = "", command }: Case, index: number): string => `
    ${env} /usr/bin/time -o /srv/peak -f 'memory ${index} %M' ${command} > /srv/out; cat /srv/peak`;
  return `set -e\n${SETUP}
    for round in {0..${rounds}}; do ${each(timed)}; done
    [ -x /usr/bin/time ] || exit 0
    for round in {1..5}; do ${each(weighed)}; done`;
}

function report(samples: string, rounds: number): void {
  const groups = Map.groupBy(samples.trim().split("\n"), (line) => line.replace(/ \d+$/, ""));
  const medianOf = (kind: string, name: string): number => {
    const lines = groups.get(`${kind} ${CASES.findIndex((item) => item.name === name)}`) ?? [];
    return lines.map((line) => Number(line.split(" ")[2])).sort((a, b) =>
      a - b
    )[lines.length >> 1] ?? NaN;
  };
  const time = (name: string): number => medianOf("time", name) / 1000;
  const memory = (name: string): number => medianOf("memory", name) / 1024;
  const shown = (value: number, digits: number, unit: string): string =>
    isNaN(value) ? "-" : `${value.toFixed(digits)} ${unit}`;
  const verdict = (value: number, limit: number): string =>
    `${limit.toFixed(2)} ${value <= limit ? "met" : "MISSED"}`;

  const rows = CASES.map(({ name, limit, needs }) =>
    isNaN(time(name)) ? [name, `needs ${needs}`] : [
      name,
      shown(time(name), 1, "ms"),
      shown(time(name) / time(EMPTY), 2, "E"),
      limit ? verdict(time(name) / time(EMPTY), limit(time) / time(EMPTY)) : "",
      shown(memory(name), 0, "MiB"),
    ]
  );
  console.log(
    `Deno ${Deno.version.deno}, ${navigator.hardwareConcurrency} cores, medians of ${rounds} rounds\n`,
  );
  console.log(formatTable(["work", "median", "ratio", "limit", "peak memory"], rows));
  const growth = memory(LARGEST) / memory(EMPTY);
  console.log(
    isNaN(growth)
      ? "\nPeak memory needs GNU time."
      : `\nPeak memory for 200: ${growth.toFixed(2)} times the empty program's; limit ${
        verdict(growth, 2)
      }`,
  );
}

const rounds = Number(Deno.args[0]);
const respond = zoneResponder(ZONE);
using _server = serveNames(
  (query) => sleep(DNS_DELAY_MS).then(() => respond(query)),
  "127.0.0.1",
  53,
);
const { success, stdout } = await new Deno.Command("bash", {
  args: ["-c", script(rounds)],
  stderr: "inherit",
}).output();
if (!success) Deno.exit(1);
report(new TextDecoder().decode(stdout), rounds);
