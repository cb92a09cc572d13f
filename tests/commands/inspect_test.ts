import { assertEquals } from "@std/assert";
import { openBox, transcript } from "../support/commands.ts";

transcript(
  "--dry-run shows the record, the rules and the commands, and changes nothing",
  `
  $ conf "filesystem g LOC /gone w /mit/g 1" "filesystem g LOC $HOME/lockers/docs w /mit/g 2" "filesystem set MUL g" "allow ^set$" "mountpoint ^/mit/e"
  $ attach set editor --dry-run; code ls root
  set: MUL g
  from ~/attach.conf:7
  rule ~/attach.conf:8: allow ^set$
  g: LOC /gone w /mit/g 1
  from ~/attach.conf:5
  fails /gone does not exist
  g: LOC ~/lockers/docs w /mit/g 2
  from ~/attach.conf:6
  run ln -s ~/lockers/docs /mit/g
  gives /mit/g
  editor: LOC ~/lockers/editor w /mit/editor
  from LOCKER_PATH
  rule ~/attach.conf:9: mountpoint ^/mit/e
  run ln -s ~/lockers/editor /mit/editor
  gives /mit/editor
  2
  $ mkdir lockers/games; t attach --dry-run games; attach -q docs; attach --dry-run docs -f -m /mit/docs plain; names
  games: LOC ~/lockers/games w /mit/games
  from LOCKER_PATH
  rule ~/attach.conf:3: noallow ^games$
  attach: games: not allowed by ~/attach.conf:3 (noallow ^games$)
  [24]
  docs: LOC ~/lockers/docs w /mit/docs
  from the attachtab
  gives /mit/docs, as it is
  plain: LOC ~/lockers/plain w /mit/plain
  from LOCKER_PATH
  run detach /mit/docs
  run ln -s ~/lockers/plain /mit/docs
  gives /mit/docs
  docs .
  $ touch root/file; for flag in --dry-run -q; do code attach $flag -m /file/x plain; done
  2
  2
  $ t attach --dry-run; t add -a --dry-run editor; t attach --dry-run --check
  attach: --dry-run needs a name; see --help
  [1]
  add: -a cannot pass on --dry-run; run attach itself; see --help
  [1]
  attach: --dry-run and --check exclude each other; see --help
  [1]
`,
);

Deno.test("--json describes entries, records, what was attached and what would be", async () => {
  await using box = await openBox();
  const json = async (args: string) =>
    JSON.parse(await box.sh(`attach --json ${args} 2>/dev/null`));
  const docs = {
    name: "docs",
    type: "LOC",
    mountpoint: "/mit/docs",
    source: "~/lockers/docs",
    mode: "w",
  };
  const claims = { owners: [Deno.uid()], locked: false, keep: false, nosuid: true, named: true };
  const nowhere = { mountpoint: null, source: null, mode: null };
  const set = { name: "set", type: "MUL", ...nowhere, members: ["docs"] };
  await box.sh('conf "filesystem set MUL docs"');

  assertEquals(await json(""), []);
  assertEquals(await json("-l docs set nosuch retired"), [
    { ...docs, from: "LOCKER_PATH" },
    { ...set, from: "~/attach.conf:5" },
    {
      name: "retired",
      type: "ERR",
      ...nowhere,
      from: "~/attach.conf:2",
      error: "This locker was retired; use editor",
    },
  ]);
  assertEquals(await json("--dry-run docs"), [
    {
      ...docs,
      from: "LOCKER_PATH",
      rules: [],
      commands: [["ln", "-s", docs.source, docs.mountpoint]],
    },
  ]);
  assertEquals(await json("set nosuch"), [{ ...docs, ...claims }]);
  assertEquals(await json("-l docs"), [{ ...docs, ...claims, from: "LOCKER_PATH" }]);
  await box.sh("rm root/mit/docs");
  assertEquals(await json(""), [
    { ...docs, ...claims, present: false },
    { ...set, ...claims, nosuid: false, present: true },
  ]);
  assertEquals(await box.sh("code attach --json -l nosuch"), "20\n");
});

transcript(
  "add --list shows what is known, supported and added, and attaches nothing",
  `
  $ conf "filesystem lost LOC /gone w /mit/lost" "filesystem set MUL editor plain" "filesystem some MUL editor hesiod"
  $ conf "filesystem else LOC $HOME/lockers/editor w /opt/else" "filesystem clash LOC $HOME/lockers/plain w /mit/editor" "filesystem etc LOC / w /etc/x"; mkdir lockers/games lockers/brief lockers/plain/arch; export HES_DOMAIN=example HESIOD_SERVERS=127.0.0.1:9
  $ eval "$(command add --init sh)"; add editor else docs; attach -q oldtool brief; rmdir lockers/brief; add --list | cat; command add --list 2>/dev/null; names
  locker added supports amd64_deb120
  ------ ----- ---------------------
  brief no no: it was attached, but has gone
  clash no no: /mit/editor is in use by editor; detach that first, or use -m
  docs yes manuals only
  editor yes yes
  else yes yes
  etc no no: the mountpoint /etc/x is not allowed by ~/attach.conf:4 (nomountpoint ^/etc)
  foreign no no
  games no no: not allowed by ~/attach.conf:3 (noallow ^games$)
  lost no no: /gone does not exist
  oldtool no yes, by compatibility
  plain no no: to use its plain bin/, run: add ~/lockers/plain/bin
  retired no no: This locker was retired; use editor
  set yes see editor, plain
  some partly see editor, hesiod
  brief docs editor else oldtool .
  $ t add --list editor docs; detach -qa; : > attach.conf; LOCKER_PATH=/nowhere command add --list
  add: --list takes one word; see --help
  [1]
  add: warning: LOCKER_PATH has /nowhere, which leads to no directory
  add: no lockers are known: there are none in /nowhere. Hesiod cannot be listed
`,
);

transcript(
  "an unknown name suggests a near one, and only a near one",
  `
  $ mkdir lockers/gsl-2.8 lockers/ab; for name in edtior Editor dcs retierd gsl ac compiler; do attach $name 2>&1 | sed -E 's/(;| If not,) see add --list, or put.*Hesiod//'; done
  attach: edtior: unknown locker; did you mean editor?
  attach: Editor: unknown locker; did you mean editor?
  attach: dcs: unknown locker; did you mean docs?
  attach: retierd: unknown locker; did you mean retired?
  attach: gsl: unknown locker; did you mean gsl-2.8?
  attach: ac: unknown locker
  attach: compiler: unknown locker
  $ attach -q editor; detach edtor; t attach --dryrun editor
  detach: edtor: not attached; did you mean editor?
  attach: unknown option --dryrun; did you mean --dry-run?
  [1]
`,
);
