import { COMMON_OPTIONS, type Option, spellingsOf } from "../cli/common/options.ts";
import { FILESYSTEM_TYPES } from "../lib/mount/types.ts";
import { quoteExactly as quote } from "../lib/shell/quoting.ts";
import { SHELLS } from "../lib/shell/shells.ts";
import { COMMANDS, type Operands } from "./commands.ts";
import type { Tree } from "./tree.ts";

type Writer = (name: string, options: Option<never>[], operands: Operands) => string[];

/** The values that an option of `command` takes, or "files" where they are paths. */
function valuesOf(command: string, { value = "" }: Option<never>): string[] | "files" {
  if (/DIR|PATH|FILE/.test(value)) return "files";
  if (value === "SHELL") return [...SHELLS.keys()];
  if (value !== "TYPE") return value.includes("|") ? value.split("|") : [];
  return command === "athdir"
    ? ["bin", "lib", "etc", "man", "info", "include"]
    : [...FILESYSTEM_TYPES.keys()];
}

function namesCommand(operands: Operands): string | undefined {
  if (operands === "directories" || operands === "none") return undefined;
  return `command attach --names ${operands === "program" ? "known" : operands} 2>/dev/null`;
}

// compgen -W would expand what it is given, and names come from directories that others can write.
const bash: Writer = (name, options, operands) => {
  const words = (list: string[]): string => `COMPREPLY=($(compgen -W '${list.join(" ")}' -- "$2"))`;
  const files = "compopt -o default 2>/dev/null";
  const names = namesCommand(operands);
  return [
    `_lockers_${name}() {`,
    "  local name",
    "  COMPREPLY=()",
    ...operands === "program"
      ? [`  if ((COMP_CWORD > 2)) || [[ $3 != "$1" && $3 != -* ]]; then ${files}; return; fi`]
      : [],
    "  case $3 in",
    ...options.filter(({ value }) => value).map((option) => {
      const values = valuesOf(name, option);
      return `    ${spellingsOf(option).join("|")}) ${
        values === "files" ? files : words(values)
      }; return ;;`;
    }),
    "  esac",
    "  case $2 in",
    `    -*) ${words(options.flatMap(spellingsOf))} ;;`,
    ...operands === "directories" ? [`    *) ${files} ;;`] : [],
    ...names
      ? [
        `    [./~]*) ${files} ;;`,
        "    *) while IFS= read -r name; do",
        '         if [[ $name == "$2"* ]]; then COMPREPLY+=("$(printf %q "$name")"); fi',
        `       done < <(${names}) ;;`,
      ]
      : [],
    "  esac",
    "}",
    `complete -F _lockers_${name} ${name}`,
  ];
};

const zsh: Writer = (name, options, operands) => {
  const names = namesCommand(operands);
  const specs = options.flatMap((option) => {
    const values = valuesOf(name, option);
    const action = values === "files" ? "_files" : `(${values.join(" ")})`;
    const help = option.help.replace(/[[\]:]/g, "\\$&");
    return spellingsOf(option).map((spelling) =>
      `*${spelling}[${help}]${option.value ? `:value:${action}` : ""}`
    );
  });
  if (names) {
    specs.push(
      `${
        operands === "program" ? "1" : "*"
      }:locker:{if [[ $PREFIX == [./~]* ]]; then _files -/; else compadd -- \${(f)"$(${names})"}; fi}`,
    );
  }
  if (operands === "program") specs.push("*::argument:_files");
  if (operands === "directories") specs.push("*:directory:_files -/");
  return [`#compdef ${name}`, ["_arguments -s", ...specs.map(quote)].join(" \\\n  ")];
};

const fish: Writer = (name, options, operands) => {
  const names = namesCommand(operands);
  const when = operands === "program" ? " -n __fish_use_subcommand" : "";
  return [
    ...operands === "directories"
      ? []
      : [`complete -c ${name}${when} -f${names ? ` -a '(${names})'` : ""}`],
    ...names ? [`complete -c ${name} -F -n 'string match -qr -- "^[./~]" (commandline -ct)'`] : [],
    ...options.map((option) => {
      const flags = option.names.split(" ").map((word) =>
        `${word.length > 1 ? "-l" : "-s"} ${word}`
      );
      const values = valuesOf(name, option);
      if (option.value) flags.push(values === "files" ? "-rF" : `-x -a '${values.join(" ")}'`);
      return `complete -c ${name} ${flags.join(" ")} -d ${quote(option.help)}`;
    }),
  ];
};

/** The completions of every command, where each shell looks for them under `share/`. */
export function completions(): Tree {
  const tree: Tree = {};
  for (const [name, { syntax, operands }] of Object.entries(COMMANDS)) {
    const files = {
      [`bash-completion/completions/${name}`]: bash,
      [`zsh/site-functions/_${name}`]: zsh,
      [`fish/vendor_completions.d/${name}.fish`]: fish,
    };
    for (const [path, write] of Object.entries(files)) {
      tree[path] = {
        content: `${write(name, [...syntax.options, ...COMMON_OPTIONS], operands).join("\n")}\n`,
      };
    }
  }
  return tree;
}
