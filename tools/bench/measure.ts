import { formatTable } from "../../cli/table.ts";
import { sleep } from "../../lib/waiting.ts";
import { serveNames, zoneResponder } from "../name_server.ts";
import { type Case, CASES, DNS_DELAY_MS, EMPTY, LARGEST, SETUP, ZONE } from "./cases.ts";

// bash holds the clock, as starting a process from Deno would add milliseconds to every case alike.
// The cases take turns, so that a busy moment falls on all of them.
function script(rounds: number): string {
  const each = (code: (item: Case, index: number) => string): string =>
    CASES.map((item, index) =>
      `if command -v ${item.needs ?? "sh"} > /dev/null; then ${item.reset ?? ":"}; ${
        code(item, index)
      }; fi`
    ).join("\n");
  const check = ({ name, expect }: Case): string =>
    `[[ $(< /srv/out) == *'${expect}'* ]] || { echo 'wrong output of ${name}' >&2; exit 1; }`;
  return `set -e\n${SETUP}
for round in {0..${rounds}}; do
${
    each((item, index) =>
      `start=$EPOCHREALTIME; ${item.env ?? ""} ${item.command} > /srv/out; end=$EPOCHREALTIME; ${
        check(item)
      }; ((round == 0)) || echo time ${index} $((\${end/./} - \${start/./}))`
    )
  }
done
[ -x /usr/bin/time ] || exit 0
for round in 1 2 3; do
${
    each((item, index) =>
      `${
        item.env ?? ""
      } /usr/bin/time -o /srv/peak -f 'memory ${index} %M' ${item.command} > /srv/out; cat /srv/peak`
    )
  }
done`;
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
