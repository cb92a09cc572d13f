import { assert, assertEquals } from "@std/assert";
import { completions } from "../../tools/build/completions.ts";
import { writeItem } from "../../tools/build/tree.ts";
import { openBox } from "../support/commands.ts";
import { testWith } from "../support/needs.ts";

/** Each prints what its shell offers for the last word of the command line in $LINE. */
const COMPLETERS = {
  bash:
    `COMP_LINE=$LINE; set -- $LINE; . ./bash-completion/$1; "_lockers_$1" "$1" "\${@: -1}" "\${@: -2:1}"; printf '%s\\n' "\${COMPREPLY[@]}"`,
  fish: "set fish_complete_path fish; complete -C $LINE | cut -f1",
  // tcsh completes only at a terminal, which zsh gives it. Ctrl-T steps through the matches.
  tcsh: `zmodload zsh/zpty; zpty shell tcsh -f -i
    zpty -w shell 'set prompt = "" edit; source lockers/complete.tcsh; bindkey ^T complete-word-fwd; echo rea""dy'; zpty -r shell line '*ready*'
    for turns in 1 2; do zpty -w shell "$LINE\${(pl:turns::\\C-t:)}"$'\\C-a''echo >> offered '; done
    zpty -w shell exit; zpty -r shell > /dev/null; awk '{ print $NF }' offered | grep -vxF -e "\${LINE##* }" | sort -u; rm offered`,
  // zsh completes only at a terminal. Tab is bound to insert every match into the line.
  zsh: `zmodload zsh/zpty; zpty shell zsh -f -i
    zpty -w shell 'fpath=(~/zsh $fpath); autoload compinit; compinit -uD; zle -C all complete-word _generic; bindkey "^I" all'
    zpty -w shell 'zstyle ":completion:all:*" completer _all_matches _complete; zstyle ":completion:all:*" insert true'
    zpty -w shell "$LINE"$'\\t\\C-a''print -rl > offered -- '$'\\C-e''; exit'; zpty -r shell > /dev/null
    tail -n +\${#\${=LINE}} offered`,
};

for (const [shell, completer] of Object.entries(COMPLETERS)) {
  testWith(
    [shell, ...shell === "tcsh" ? ["zsh"] : []],
    `${shell} completes options, their values and lockers`,
    async () => {
      await using box = await openBox();
      await box.sh(
        "mkdir -p bash-completion fish zsh lockers/edge lockers/cc/9/bin lockers/cc/12/bin 'lockers/$(touch ran)'; attach -q oldtool",
      );
      await box.sh("mkdir 'lockers/my tool'");
      for (const [path, item] of Object.entries(completions())) {
        await writeItem(`${box.directory}/${path.replace(/\/.*\//, "/")}`, item);
      }
      const offers = async (LINE: string) => {
        const { stdout } = await box.run([
          "timeout",
          "30",
          shell === "tcsh" ? "zsh" : shell,
          "-c",
          completer,
        ], {
          LINE,
          LOCKERS_ADDED: "edge:cc/9",
          TERM: "xterm",
        });
        return stdout.trim().split("\n").sort();
      };
      assertEquals(await offers("add -f ed"), ["edge", "editor"]);
      assertEquals(await offers("add cc/"), ["cc/12", "cc/9"]);
      assertEquals(await offers("add -r ed"), ["edge"]);
      assertEquals(await offers("attach re"), ["retired"]);
      assertEquals(await offers("detach o"), ["oldtool"]);
      assertEquals(await offers("attach --mount"), ["--mountoptions", "--mountpoint"]);
      assertEquals(await offers("add --rem"), ["--remove"]);
      assertEquals(await offers("add --sh"), ["--show"]);
      assertEquals(await offers("add --init f"), ["fish"]);
      assertEquals(await offers("athrun ol"), ["oldtool"]);
      assertEquals(await offers("athrun --with docs --with ol"), ["oldtool"]);
      const whole = shell === "bash" ? "my\\ tool" : "my tool";
      assertEquals(await offers("add m"), [shell === "tcsh" ? "" : whole]);
      assert(!(await offers("athrun editor ol")).includes("oldtool"));
      // Whatever add offers is passed on, however deep.
      await box.sh(`program bin/add 'echo h5/1.14/mpich; echo h5/1.14/openmpi'`);
      box.env.PATH = `${box.directory}/bin:${box.env.PATH}`;
      assertEquals(await offers("add h5/1.14/"), ["h5/1.14/mpich", "h5/1.14/openmpi"]);
      assertEquals(await box.sh("ls ran 2>/dev/null"), "");
    },
  );
}
