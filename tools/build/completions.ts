import { type Option, spellingsOf, visibleOptions } from "../../cli/common/options.ts";
import { FILESYSTEM_TYPES } from "../../lib/mount/types.ts";
import { quoteExactly as quote } from "../../lib/shell/quoting.ts";
import { SHELLS } from "../../lib/shell/shells.ts";
import { COMMANDS, type Operands } from "./commands.ts";
import type { Item, Tree } from "./tree.ts";

/** What there is to complete for one command. */
interface Command {
  name: string;
  options: Option<never>[];
  operands: Operands;
}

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

/** Whether the value of an option is completed as the command's own lockers are. */
function takesLocker({ value }: Option<never>): boolean {
  return value === "LOCKER";
}

// Matches a command line that has -r, after which only what is added is offered.
const REMOVAL = " (-[a-z]*r|--?remove) ";

const BASH_FILES = "compopt -o default 2>/dev/null";

function bashOffer(values: string[] | "files"): string {
  return values === "files"
    ? BASH_FILES
    : `COMPREPLY=($(compgen -W '${values.join(" ")}' -- "$2"))`;
}

/** The branches of a `case` on the word that is being typed, for when that is no option. */
function bashOperands(operands: Operands): string[] {
  if (operands === "directories") return [`    *) ${BASH_FILES} ;;`];
  const names = namesCommand(operands, '$removal --names "$start"');
  if (!names) return [];
  // compgen -W would expand what it is given, and names come from directories that others can write.
  return [
    `    [./~]*) ${BASH_FILES} ;;`,
    "    *) while IFS= read -r name; do",
    '         if [[ $name == "$start"* ]]; then COMPREPLY+=("$(printf %q "$name")"); fi',
    `       done < <(${names}) ;;`,
  ];
}

function bash({ name, options, operands }: Command): string[] {
  const afterOption = (option: Option<never>): string =>
    `    ${spellingsOf(option).join("|")}) ${bashOffer(valuesOf(name, option))}; return ;;`;
  const isLate = '((COMP_CWORD > 2)) || [[ $3 != "$1" && $3 != -* ]]';
  const afterLocker = `  if [[ $3 != --with ]] && { ${isLate}; }; then ${BASH_FILES}; return; fi`;
  return [
    `_lockers_${name}() {`,
    `  local name start=\${2//\\\\/} removal= pattern='${REMOVAL}'`,
    "  [[ ! ${COMP_LINE-} =~ $pattern ]] || removal=-r",
    "  COMPREPLY=()",
    ...operands === "program" ? [afterLocker] : [],
    "  case $3 in",
    ...options.filter((option) => option.value && !takesLocker(option)).map(afterOption),
    "  esac",
    "  case $2 in",
    `    -*) ${bashOffer(options.flatMap(spellingsOf))} ;;`,
    ...bashOperands(operands),
    "  esac",
    "}",
    `complete -F _lockers_${name} ${name}`,
  ];
}

/** Which operands are lockers, as zsh and tcsh spell it. */
function lockerPosition(operands: Operands): string {
  return operands === "program" ? "1" : "*";
}

function zsh({ name, options, operands }: Command): string[] {
  const start = `$([[ ! $LBUFFER =~ '${REMOVAL}' ]] || echo -r) --names "\${(Q)PREFIX}"`;
  const names = namesCommand(operands, start);
  const lockers =
    `{if [[ $PREFIX == [./~]* ]]; then _files -/; else compadd -- \${(f)"$(${names})"}; fi}`;
  const specs = options.flatMap((option) => {
    const values = valuesOf(name, option);
    const action = values === "files" ? "_files" : `(${values.join(" ")})`;
    const argument = option.value ? `:value:${takesLocker(option) ? lockers : action}` : "";
    const help = option.help?.replace(/[[\]:]/g, "\\$&");
    return spellingsOf(option).map((spelling) => `*${spelling}[${help}]${argument}`);
  });
  if (names) specs.push(`${lockerPosition(operands)}:locker:${lockers}`);
  if (operands === "program") specs.push("*::argument:_files");
  if (operands === "directories") specs.push("*:directory:_files -/");
  return [`#compdef ${name}`, ["_arguments -s", ...specs.map(quote)].join(" \\\n  ")];
}

function fish({ name, options, operands }: Command): string[] {
  const start =
    `(commandline -cp | string replace -rf -- ".*${REMOVAL}.*" -r) --names=(commandline -ct | string unescape)`;
  const names = namesCommand(operands, start);
  const complete = `complete -c ${name}`;
  const lines: string[] = [];
  if (names) {
    const when = operands === "program" ? " -n __fish_use_subcommand" : "";
    lines.push(`${complete}${when} -f -a '(${names})'`);
    lines.push(`${complete} -F -n 'string match -qr -- "^[./~]" (commandline -ct)'`);
  }
  if (operands === "none") lines.push(`${complete} -f`);
  for (const option of options) {
    const flags = option.names.split(" ").map((word) => `${word.length > 1 ? "-l" : "-s"} ${word}`);
    const values = valuesOf(name, option);
    if (takesLocker(option)) flags.push(`-x -a '(${names})'`);
    else if (option.value) flags.push(values === "files" ? "-rF" : `-x -a '${values.join(" ")}'`);
    lines.push(`${complete} ${flags.join(" ")} -d ${quote(option.help ?? "")}`);
  }
  return lines;
}

// tcsh has no functions, so a script reads the line, which it is given in COMMAND_LINE.
function tcsh({ name, options, operands }: Command): string[] {
  const start =
    `$(printf "%s" "$COMMAND_LINE" | grep -Eq -e "${REMOVAL}" && echo -r) --names "\${COMMAND_LINE##* }"`;
  const names = namesCommand(operands, start);
  const lockers = `\`sh -c $lockers_names_${name}:q\``;
  const rules = options.filter(({ value }) => value).flatMap((option) => {
    const values = valuesOf(name, option);
    const offer = values === "files" ? "f" : `(${values.join(" ")})`;
    return spellingsOf(option).map((spelling) =>
      `n@${spelling}@${takesLocker(option) ? lockers : offer}@`
    );
  });
  rules.push(`C@-*@(${options.flatMap(spellingsOf).join(" ")})@`);
  if (operands === "directories") rules.push("p@*@d@");
  if (names) {
    rules.push("C@[./~]*@d@", `p@${lockerPosition(operands)}@${lockers}@`);
  }
  const complete = `complete ${name} ${rules.map(quote).join(" ")}`;
  if (!names) return [complete];
  // tcsh cuts what it is offered at white space, however that is quoted, and the pieces are no names.
  return [`set lockers_names_${name} = ${quote(`${names} | grep -v "[[:space:]]"`)}`, complete];
}

function fileOf(lines: string[]): Item {
  return { content: `${lines.join("\n")}\n` };
}

/** The completions of every command, where each shell looks for them under `share/`. */
export function completions(): Tree {
  const commands = Object.entries(COMMANDS).map(([name, { syntax, operands }]): Command => {
    // To a shell, -? is a pattern.
    const options = visibleOptions(syntax.options)
      .map((option) => ({ ...option, names: option.names.replace("? ", "") }));
    return { name, options, operands };
  });
  const tree: Tree = {};
  for (const command of commands) {
    tree[`bash-completion/completions/${command.name}`] = fileOf(bash(command));
    tree[`zsh/site-functions/_${command.name}`] = fileOf(zsh(command));
    tree[`fish/vendor_completions.d/${command.name}.fish`] = fileOf(fish(command));
  }
  tree["lockers/complete.tcsh"] = fileOf(commands.flatMap(tcsh));
  return tree;
}
