import type { Shell } from "./shell.ts";

function quote(value: string): string {
  return `'${value.replace(/['\\]/g, "\\$&")}'`;
}

/** fish, which splits any variable whose name ends in PATH at colons by itself. */
export const fish: Shell = {
  hasWordLists: true,
  export: (name, value) => `set -gx ${name} ${quote(value)};`,
  setPath: (name, elements) => `set -g ${name} ${elements.map(quote).join(" ")};`,
  init: ({ command, environment, variables }) =>
    [
      ...Object.entries(environment).map(([name, value]) =>
        `set -q ${name}; or ${fish.export(name, value)}`
      ),
      ...Object.entries(variables).map(([name, value]) =>
        `set -q ${name}; or set -g ${name} ${quote(value)};`
      ),
      "function add --description 'Attach lockers and put their programs on PATH';",
      `  ${command.map(quote).join(" ")} (string split -n ' ' -- "$add_flags") $argv | source;`,
      "  return $pipestatus[1];",
      "end;",
    ].join("\n"),
};
