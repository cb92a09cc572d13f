// Preloaded into a command, this sends it $SIGNAL just before its $STEP-th change to the system.
// Starting a program is two steps: before it, and while it runs.

let stepsLeft = Number(Deno.env.get("STEP"));

function step() {
  if (--stepsLeft !== 0) return;
  Deno.kill(Deno.pid, Deno.env.get("SIGNAL"));
  // The signal may reach another thread, and this one must not get ahead of it.
  for (const end = Date.now() + 10_000; Date.now() < end;);
}

function watch(owner, names, afterwards = () => {}) {
  for (const name of names) {
    const original = owner[name];
    Object.defineProperty(owner, name, {
      value(...args) {
        step();
        const result = original.apply(this, args);
        afterwards();
        return result;
      },
    });
  }
}

const CHANGES = "chmod mkdir open remove rename symlink utime writeFile writeTextFile".split(" ");
watch(Deno, CHANGES.flatMap((name) => [name, `${name}Sync`]));
watch(Deno.FsFile.prototype, ["writeSync", "truncateSync", "close"]);
watch(Deno.Command.prototype, ["spawn"], step);
