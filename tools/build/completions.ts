import { type Option, spellingsOf, withCommonOptions } from "../../cli/common/options.ts";
import { FILESYSTEM_TYPES } from "../../lib/mount/types.ts";
import { quoteExactly as quote } from "../../lib/shell/quoting.ts";
import { SHELLS } from "../../lib/shell/shells.ts";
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

/** The command that prints the names to offer. `start` is the shell's own words for what is typed. */
function namesCommand(operands: Operands, start: string): string | undefined {
  if (operands === "directories" || operands === "none") return undefined;
  return operands === "versions" || operands === "program"
    ? `command add ${start} 2>/dev/null`
    : `command attach --names ${operands} 2>/dev/null`;
}

// Matches a command line that has -r, after which only what is added is offered.
const REMOVAL = " (-[a-z]*r|--?remove) ";

// compgen -W would expand what it is given, and names come from directories that others can write.
const bash: Writer = (name, options, operands) => {
  const words = (list: string[]): string => `COMPREPLY=($(compgen -W '${list.join(" ")}' -- "$2"))`;
  const files = "compopt -o default 2>/dev/null";
  const names = namesCommand(operands, '$removal --names "$2"');
  return [
    `_lockers_${name}() {`,
    `  local name removal= pattern='${REMOVAL}'`,
    "  [[ ! ${COMP_LINE-} =~ $pattern ]] || removal=-r",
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
  const names = namesCommand(
    operands,
    `$([[ ! $LBUFFER =~ '${REMOVAL}' ]] || echo -r) --names "$PREFIX"`,
  );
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
  const names = namesCommand(
    operands,
    `(commandline -cp | string replace -rf -- ".*${REMOVAL}.*" -r) --names=(commandline -ct)`,
  );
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

// tcsh has no functions, so a script reads the line, which it is given in COMMAND_LINE.
const tcsh: Writer = (name, options, operands) => {
  const start =
    `$(printf "%s" "$COMMAND_LINE" | grep -Eq -e "${REMOVAL}" && echo -r) --names "\${COMMAND_LINE##* }"`;
  const names = namesCommand(operands, start);
  const rules = [
    ...options.filter(({ value }) => value).flatMap((option) => {
      const values = valuesOf(name, option);
      return spellingsOf(option).map((spelling) =>
        `n@${spelling}@${values === "files" ? "f" : `(${values.join(" ")})`}@`
      );
    }),
    `C@-*@(${options.flatMap(spellingsOf).join(" ")})@`,
    ...operands === "directories" ? ["p@*@d@"] : [],
    ...names
      ? ["C@[./~]*@d@", `p@${operands === "program" ? 1 : "*"}@\`sh -c $lockers_names_${name}:q\`@`]
      : [],
  ];
  return [
    ...names ? [`set lockers_names_${name} = ${quote(names)}`] : [],
    `complete ${name} ${rules.map(quote).join(" ")}`,
  ];
};

/** The completions of every command, where each shell looks for them under `share/`. */
export function completions(): Tree {
  const tree: Tree = {};
  const forTcsh: string[] = [];
  for (const [name, { syntax, operands }] of Object.entries(COMMANDS)) {
    const options = withCommonOptions(syntax.options).map((option) => ({
      ...option,
      names: option.names.replace("? ", ""),
    }));
    forTcsh.push(...tcsh(name, options, operands));
    const files = {
      [`bash-completion/completions/${name}`]: bash,
      [`zsh/site-functions/_${name}`]: zsh,
      [`fish/vendor_completions.d/${name}.fish`]: fish,
    };
    for (const [path, write] of Object.entries(files)) {
      tree[path] = {
        content: `${write(name, options, operands).join("\n")}\n`,
      };
    }
  }
  return { ...tree, "lockers/complete.tcsh": { content: `${forTcsh.join("\n")}\n` } };
}
