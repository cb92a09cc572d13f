const DIRECTORIES = [
  "/usr/local/bin",
  "/usr/bin",
  "/bin",
  "/usr/sbin",
  "/sbin",
  "/opt/homebrew/bin",
];

export function which(program: string) {
  return (program.startsWith("/")
    ? [program]
    : DIRECTORIES.map((directory) => `${directory}/${program}`)).find((path) => {
      try {
        return Deno.statSync(path).isFile;
      } catch {
        return false;
      }
    });
}

function canUnshare() {
  return Deno.uid() === 0 && which("unshare") !== undefined &&
    new Deno.Command(which("unshare")!, { args: ["-mnpf", "true"] }).outputSync().success;
}

/** The releases that have a record and saved files, and the need of a test that builds them. */
export const RELEASES = ["a6f91c0", "0a1fe05", "dc6614e"];
export const RELEASE_HISTORY = `the git history back to ${RELEASES[0]}`;

function hasRelease() {
  const git = which("git");
  const args = ["-C", import.meta.dirname!, "cat-file", "-e", `${RELEASES[0]}^{commit}`];
  return git !== undefined && new Deno.Command(git, { args }).outputSync().success;
}

/** The need of a test that boots the QEMU guest, which is too slow to run unasked. */
export const GUEST_WANTED = "LOCKERS_TEST_GUEST=1, and a quarter of an hour for all such tests";

const CONDITIONS: Record<string, (need: string) => unknown> = {
  root: canUnshare,
  [RELEASE_HISTORY]: hasRelease,
  [GUEST_WANTED]: () => Deno.env.get("LOCKERS_TEST_GUEST") || Deno.env.get("LOCKERS_TEST_ALL"),
  "Debian 12 on amd64": () =>
    Deno.build.arch === "x86_64" && which("/etc/debian_version") !== undefined &&
    Deno.readTextFileSync("/etc/debian_version").startsWith("12."),
};

/** A test that needs programs or conditions. Without them it is skipped and says why, except in CI. */
export function testWith(needs: string[], name: string, fn: (t: Deno.TestContext) => unknown) {
  const missing = needs.filter((need) => !(CONDITIONS[need] ?? which)(need));
  Deno.test({
    name: missing.length ? `${name} (needs ${missing.join(", ")})` : name,
    ignore: missing.length > 0 && !Deno.env.get("LOCKERS_TEST_ALL"),
    async fn(t) {
      if (missing.length) throw new Error(`this machine lacks ${missing.join(", ")}`);
      await fn(t);
    },
  });
}
