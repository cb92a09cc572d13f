import { isIdentifier } from "../environment/edit.ts";
import { wordsOf } from "../os/text_file.ts";

// The variables that no locker may change, as regular expressions grouped by reason.
// tests/commands/variables_test.ts checks the list against each shell's special variables.

const REFUSED: [reason: string, names: string][] = [
  [
    "it is one of lockers' own",
    `LOCKERS_.* lockers_.* LOCKER_PATH ATHENA_SYS ATHENA_SYS_COMPAT ATTACH_CONF ATTACH_ROOT FSID_EXTRA_CELLS
    HESIOD_CONFIG HESIOD_SERVERS HES_DOMAIN add_flags athena_path bindir`,
  ],
  [
    "a shell or the loader would run something by it",
    `LD_PRELOAD LD_AUDIT DYLD_INSERT_LIBRARIES GCONV_PATH ENV BASH BASH_.* BASHOPTS SHELLOPTS SHELL IFS PS[0-4]
    PROMPT[2-4]? PROMPT_(?:COMMAND|EOL_MARK) prompt RPROMPT2? RPS[12] SPROMPT NULLCMD READNULLCMD STTY MAIL MAILPATH
    HOME ZDOTDIR XDG_CONFIG_HOME INPUTRC HISTFILE EXECIGNORE GLOBIGNORE POSIXLY_CORRECT _*fish_.*
    (?:chpwd|periodic|precmd|preexec|zshaddhistory|zshexit)_functions`,
  ],
  [
    "a shell would no longer read commands as they are typed",
    "HISTCHARS histchars KEYBOARD_HACK",
  ],
  [
    "the loader would stop every program, or make it write a report",
    "LD_ASSUME_KERNEL LD_DEBUG LD_PROFILE LD_SHOW_AUXV LD_TRACE_(?:LOADED_OBJECTS|PRELINKING) DYLD_PRINT_.*",
  ],
  [
    "a shell keeps it as a number, read-only, or tied to another",
    `_ ARGC ARGV0 BASHPID BAUD CDPATH CMD_DURATION COLUMNS COMP_.* DIRSTACK DIRSTACKSIZE E[GU]ID EPOCH(?:REALTIME|SECONDS)
    ERRNO FIGNORE FISH_VERSION FPATH FUNCNAME FUNCNEST [GU]ID GROUPS? HISTCMD HISTFILESIZE HISTSIZE JOBMAX KEYTIMEOUT
    KSH_VERSION LINENO LINES LISTMAX LOGCHECK MAILCHECK MODULE_PATH OLDPWD OPTARG OPTIND PERIOD PIPESTATUS PPID PSVAR PWD
    S?RANDOM REPORTMEMORY REPORTTIME SAVEHIST SECONDS SHLVL TERM TMOUT TRY_BLOCK_.* TTYIDLE USER USERNAME WATCH ZLE_.* ZSH_.*
    [gs]?aliases argv builtins cdpath commands dirstack dis_.* epochtime errnos fignore fpath
    func(?:filetrace|sourcetrace|stack|trace) functions(?:_source)? history(?:words)? hostname job(?:dirs|states|texts)
    keymaps langinfo mailpath manpath mapfile module_path modules nameddirs options parameters patchars path pipestatus
    psvar reswords signals status(?:_generation)? sysparams termcap terminfo umask user(?:dirs|groups) version watch
    widgets z(?:le|sh)_.* MENUSCROLL MENUSELECT ZCURSES_COLOR(?:S|_PAIRS) ZFTP_(?:SESSION|TMOUT|VERBOSE)
    zcurses_.* zgdbm_tied`,
  ],
];

const PATTERNS = REFUSED.map(([reason, names]) => (
  { reason, pattern: new RegExp(`^(?:${wordsOf(names).join("|")})$`) }
));

/** Returns why a locker may not apply `action` to the variable `name`, or `undefined` if it may. */
export function whyRefused(action: string, name: string): string | undefined {
  if (!isIdentifier(name)) return `"${name}" is not the name of a variable`;
  if (action === "set" && (name === "PATH" || name === "MANPATH")) {
    return `${name} cannot be set; use prepend or append`;
  }
  const { reason } = PATTERNS.find(({ pattern }) => pattern.test(name)) ?? {};
  return reason && `${name} may not be changed: ${reason}`;
}
