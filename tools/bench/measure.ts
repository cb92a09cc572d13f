import { formatTable } from "../../cli/common/table.ts";
import { sleep } from "../../lib/os/waiting.ts";
import { serveNames, zoneResponder } from "../demo/name_server.ts";
import { type Case, CASES, DNS_DELAY_MS, EMPTY, ZONE } from "./cases.ts";

const [rounds = "", against = "", only = ""] = Deno.args;

const wanted = CASES.filter(({ name }) => name.includes(only));
const cases = CASES.filter((item) =>
  item.name === EMPTY || wanted.some((one) => one === item || one.peer === item.name)
);

/** Each case with our commands, and with those of the earlier revision. */
const runs = cases.flatMap((item) => [
  { ...item, path: "$PATH" },
  ...item.alone ? [] : [{ ...item, name: `${against}: ${item.name}`, path: "/srv/against:$PATH" }],
]);

// bash holds the clock, as starting a process from Deno would add milliseconds to every case alike.
// The cases take turns in a random order, so that no case always has the same one before it.
function script(): string {
  const each = (code: (item: Case, index: number) => string): string =>
    `for turn in $(shuf -i 0-${runs.length - 1}); do case $turn in\n${
      runs.map((item, index) =>
        `${index}) command -v ${item.needs ?? "sh"} > /dev/null || continue
          umount /afs 2> /dev/null || :; ${item.afs ? "mount --bind /srv/afs /afs" : ":"}
          ${item.reset ?? ":"}; ${
          code({ ...item, env: `PATH=${item.path} ${item.env ?? ""}` }, index)
        } ;;`
      ).join("\n")
    }\nesac; done`;
  const timed = ({ name, env, command, expect }: Case, index: number): string => `
    start=$EPOCHREALTIME; ${env} ${command} > /srv/out; end=$EPOCHREALTIME
    [[ $(< /srv/out) == *'${expect}'* ]] || { echo 'wrong output of ${name}' >&2; exit 1; }
    ((round == 0)) || echo time ${index} $((\${end/./} - \${start/./}))`;
  const weighed = ({ env, command }: Case, index: number): string => `
    ${env} /usr/bin/time -o /srv/peak -f 'memory ${index} %M' ${command} > /srv/out; cat /srv/peak`;
  return `set -e; cp -r /opt/project/dist/against/dist/bin /srv/against\n    . /opt/project/tools/bench/setup.sh
    for round in {0..${rounds}}; do ${each(timed)}; done
    [ -x /usr/bin/time ] || exit 0
    for round in {1..3}; do ${each(weighed)}; done`;
}

function report(samples: string): void {
  const groups = Map.groupBy(samples.trim().split("\n"), (line) => line.replace(/ \d+$/, ""));
  const medianOf = (kind: string, name?: string): number => {
    const lines = groups.get(`${kind} ${runs.findIndex((item) => item.name === name)}`) ?? [];
    const values = lines.map((line) => Number(line.split(" ")[2])).sort((a, b) => a - b);
    return values[values.length >> 1] ?? NaN;
  };
  const shown = (value: number, digits: number, unit = ""): string =>
    isNaN(value) ? "-" : value.toFixed(digits) + unit;
  const rows = cases.map(({ name, peer, needs }) => {
    const time = medianOf("time", name);
    return isNaN(time) ? [name, `needs ${needs}`] : [
      name,
      shown(time / 1000, 1, " ms"),
      ...[EMPTY, peer, `${against}: ${name}`].map((other) =>
        shown(time / medianOf("time", other), 2)
      ),
      shown(medianOf("memory", name) / 1024, 0, " MiB"),
    ];
  });
  console.log(
    `Deno ${Deno.version.deno}, ${navigator.hardwareConcurrency} cores, medians of ${rounds} rounds\n`,
  );
  console.log(
    formatTable(["work", "median", "to E", "to its peer", `to ${against}`, "peak memory"], rows),
  );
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
