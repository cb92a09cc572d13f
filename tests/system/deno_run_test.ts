import { systemTranscript } from "../support/workstation.ts";

// In /opt/bin, Deno finds no deno.json.
const SETUP =
  `$ start_hesiod; fake_afs; mkdir /srv/sw; mv /srv/lockers/docs /srv/sw; export LOCKER_PATH=/srv/sw; cd /opt/bin`;

systemTranscript(
  "each deno run line of install.md works, and without any one of its flags names that flag",
  ["nsd"],
  String.raw`${SETUP}
  $ try() { rm -rf /home/alice/.local; as alice deno run --no-prompt "$@" > /run/out 2> /run/err; }
  $ sed -n 's/^deno run --no-prompt -\(.*\) #.*/\1/p' /opt/project/docs/install.md | while read -r letters words; do
  >   try -$letters $words && [ -s /run/out ] && [ ! -s /run/err ] || { echo "fails: $words"; cat /run/err; }
  >   for pair in R:read E:env S:sys N:net W:write; do
  >     fewer=$(tr -d $(cut -c1 <<< $pair) <<< $letters); [ $fewer != $letters ] || continue
  >     try -$fewer $words; echo $(($? > 0)) $(wc -l < /run/err) $(grep -o -e '--allow-[a-z]*' /run/err)
  >   done | xargs
  > done
  1 1 --allow-read 1 1 --allow-env
  1 1 --allow-read 1 1 --allow-env 1 1 --allow-sys
  1 1 --allow-read 1 1 --allow-env 1 1 --allow-sys
  1 1 --allow-read 1 1 --allow-env 1 1 --allow-sys 1 1 --allow-net
  1 1 --allow-read 1 1 --allow-env 1 1 --allow-sys 1 1 --allow-write
  1 1 --allow-read 1 1 --allow-env 1 1 --allow-sys 1 1 --allow-net 1 1 --allow-write
  1 1 --allow-read 1 1 --allow-env 1 1 --allow-sys 1 1 --allow-write
  $ try -RESW attach -e /afs/lab.example/plain; grep -o -e '--allow-[a-z]*' /run/err
  --allow-run
`,
);

systemTranscript(
  "what lies outside a scoped permission does not pass for absent or silent",
  ["nsd"],
  `${SETUP}
  $ scoped() { t as alice deno run --no-prompt -ES "$@"; }
  $ scoped --allow-read=/etc,/home,/var,/run add -b docs
  add: docs: this needs read access to "/srv/sw/docs"; start Deno with --allow-read
  [2]
  $ scoped --allow-read=/etc,/srv attach
  attach: this needs read access to "/home/alice/.config/lockers/attach.conf"; start Deno with --allow-read
  [2]
  $ scoped -R --allow-net=0.0.0.0 attach -l editor; scoped -R --allow-net=0.0.0.0,127.0.0.1:53 attach -l editor
  attach: editor: Hesiod needs net access to 127.0.0.1; start Deno with --allow-net
  [2]
  editor resolves to:
  LOC /srv/lockers/editor w /mit/editor
`,
);
