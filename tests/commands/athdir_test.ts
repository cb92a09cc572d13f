import { transcript } from "../support/commands.ts";

transcript(
  "athdir finds, lists and suggests directories",
  `
  $ cd lockers; athdir editor; athdir editor man; athdir oldtool; t athdir plain
  editor/arch/amd64_deb120/bin
  editor/man
  oldtool/arch/amd64_deb110/bin
  [1]
  $ athdir -t bin -e -r : -p plain docs editor; athdir -t bin -s sun4x_510 -p foreign
  plain/bin:editor/arch/amd64_deb120/bin
  foreign/arch/sun4x_510/bin
  $ athdir -c -t man -p new; athdir -c -d -t man -p new; athdir -c -f %p/%m%t -m vax -t lib -p new
  new/man
  new/arch/amd64_deb120/man
  new/vaxlib
  $ athdir -l -r ' '; t athdir -c -t bin
  %p/arch/amd64_deb120/%t %p/arch/amd64_deb110/%t %p/%t
  [1]
`,
);

transcript(
  "athdir names what is wrong with its arguments",
  `
  $ t athdir; t athdir a b c; t athdir -e -e; t athdir -p -t bin; t athdir -d -i
  athdir: a path is needed; see --help
  [1]
  athdir: unexpected argument c; see --help
  [1]
  athdir: -e is given twice; see --help
  [1]
  athdir: -p needs PATH...; see --help
  [1]
  athdir: -d and -i exclude each other; see --help
  [1]
`,
);

transcript(
  "machtype agrees with uname",
  `
  $ machtype -S -C
  amd64_deb120
  amd64_deb110
  $ [ "$(machtype -N)" = "$(uname -s)" ] && [ "$(machtype)" = "$(uname -s | tr A-Z a-z)" ] && echo same
  same
  $ [ ! -e /etc/os-release ] || [ "$(machtype -E)" = "$(. /etc/os-release; echo "$PRETTY_NAME")" ] || echo differs
  $ [ "$(machtype -M)" -gt 100000 ] && echo kilobytes
  kilobytes
`,
);
