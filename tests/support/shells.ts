/** How each real shell is started, loads `add --init`, and used `add` on Athena. */
const bourne = (name: string, ...flags: string[]) => ({
  name,
  command: [name, ...flags],
  init: `set -eu; eval "$(command add --init ${name})"`,
  setFlags: 'add_flags="-f -w"',
  status: (command: string) => `${command} || echo $?`,
  setPath: "PATH=/nonexistent",
  classic: (source: string) => [`eval "$(${source})"`, `eval $(${source})`],
});

const csh = (name: string, program = name) => ({
  name,
  command: [program, "-f"],
  init: `eval "\`\\add --init ${name}\`"`,
  setFlags: 'set add_flags = "-f -w"',
  status: (command: string) => `${command}\necho $status`,
  setPath: "setenv PATH /nonexistent",
  classic: (source: string) => [`eval \`${source}\``, `eval "\`${source}\`"`],
});

export const SHELLS = [
  bourne("dash"),
  bourne("bash"),
  bourne("ksh"),
  bourne("zsh", "-f"),
  csh("tcsh"),
  csh("csh", "bsd-csh"),
  {
    name: "fish",
    command: ["fish", "--no-config"],
    init: "command add --init fish | source",
    setFlags: "set add_flags -f -w",
    status: (command: string) => `${command}; echo $status`,
    setPath: "set PATH /nonexistent",
    classic: (source: string) => [`eval (${source})`],
  },
];
