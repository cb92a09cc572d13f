import { systemTranscript } from "../support/workstation.ts";

systemTranscript(
  "answers agree with hesinfo's",
  ["nsd", "hesinfo"],
  `
  $ wide=(); for n in $(seq 12); do wide+=("wide.filsys.ns.lab TXT \\"LOC /srv/a/replica/that/is/far/away/$n w /mit/w $n\\""); done
  $ start_hesiod "\${wide[@]}"
  $ for name in editor EDITOR ed suite split mirror wide guest@physics guest@physics.example nosuch x@nowhere; do
  >   ours=$(attach -l $name 2>/dev/null | sed 1d | sort); theirs=$(hesinfo $name filsys 2>/dev/null | sort)
  >   [ "$ours" = "$theirs" ] && echo $name:$(grep -c . <<<"$ours") || echo "$name: $ours is not $theirs"
  > done | xargs
  editor:1 EDITOR:1 ed:1 suite:1 split:1 mirror:3 wide:12 guest@physics:1 guest@physics.example:1 nosuch:0 x@nowhere:0
  $ export HES_DOMAIN=physics.example; attach -l guest | sed 1d; hesinfo guest filsys
  LOC /srv/lockers/docs w /mit/guest
  LOC /srv/lockers/docs w /mit/guest
`,
);
