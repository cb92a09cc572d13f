import { formatTable } from "../../cli/common/table.ts";
import { type Case, EMPTY, EMPTY_BINARY } from "./cases.ts";
import type { Build, Run } from "./run.ts";

/** A column of ratios, and the case and build whose time divides that of a row. */
type Ratio = [heading: string, divisorOf: (item: Case) => [name: string | undefined, build: Build]];

const TO_PEER: Ratio = ["to its peer", ({ peer }) => [peer, "scripts"]];

/** `NaN` if nothing was measured. */
function median(values: number[] = []): number {
  return values.toSorted((a, b) => a - b)[Math.floor(values.length / 2)] ?? NaN;
}

function shown(value: number, digits: number, unit = ""): string {
  return isNaN(value) ? "-" : value.toFixed(digits) + unit;
}

function tableOf(runs: Run[], build: Build, ratios: Ratio[]): string {
  const timeOf = (name: string | undefined, build: Build): number =>
    median(runs.find((run) => run.item.name === name && run.build === build)?.samples.time);
  const rows = runs.filter((run) => run.build === build).map(({ item, samples }) => {
    const time = median(samples.time);
    if (isNaN(time)) return [item.name, `needs ${item.needs}`];
    return [
      item.name,
      shown(time / 1000, 1, " ms"),
      ...ratios.map(([, divisorOf]) => shown(time / timeOf(...divisorOf(item)), 2)),
      shown(median(samples.memory) / 1024, 0, " MiB"),
    ];
  });
  return formatTable([build, "median", ...ratios.map(([heading]) => heading), "peak memory"], rows);
}

/** The table of the scripts, which are compared with the revision `against`. */
export function scriptsTable(runs: Run[], against: string): string {
  return tableOf(runs, "scripts", [
    ["to E", () => [EMPTY.name, "scripts"]],
    TO_PEER,
    [`to ${against}`, ({ name }) => [name, "earlier"]],
  ]);
}

/** The table of the binaries. */
export function binariesTable(runs: Run[]): string {
  return tableOf(runs, "binaries", [
    ["to C", () => [EMPTY_BINARY.name, "binaries"]],
    TO_PEER,
    ["to the script", ({ name }) => [name, "scripts"]],
  ]);
}
