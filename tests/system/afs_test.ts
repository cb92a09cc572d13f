import { systemTranscript } from "../support/workstation.ts";

const SETUP = `$ fake_afs; conf "filesystem editor AFS /afs/lab.example/editor w /mit/editor" \\
  > "filesystem docs AFS /afs/lab.example/docs r /mit/docs" "filesystem plain AFS /afs/lab.example/plain n /mit/plain" \\
  > "filesystem far AFS /afs/physics.example/oldtool m /mit/far"`;

systemTranscript(
  "aklog runs once for each cell, as the modes and options say",
  [],
  `
  ${SETUP}
  $ attach -q plain -n editor; aklogs; attach -q -a editor; aklogs; attach -q editor docs far; aklogs
  root -cell lab.example
  root -cell physics.example
  $ ln -s lab.example /afs/.lab.example; conf use-krb4 "afs-mount-dir /site"
  $ attach -p -t afs -e /afs/.lab.example/foreign/; aklogs
  /site/foreign
  root -524 -cell lab.example
`,
);

systemTranscript(
  "cells are authenticated side by side",
  [],
  `
  ${SETUP}
  $ echo 'until [ $(wc -l < /run/aklog.log) = 2 ]; do sleep 0.01; done' > /run/aklog.sh; t attach -p editor far
  /mit/editor
  /mit/far
`,
);

systemTranscript(
  "failed authentication stops mode w, and warns in r and m",
  [],
  `
  ${SETUP}
  $ echo 'exit 4' > /run/aklog.sh; t attach editor; t attach -q docs far; names
  attach: editor: aklog -cell lab.example failed: you have no Kerberos ticket; run kinit (attach -n does without)
  [10]
  attach: docs: warning: aklog -cell lab.example failed: you have no Kerberos ticket; run kinit
  attach: far: warning: aklog -cell physics.example failed: you have no Kerberos ticket; run kinit
  docs far .
  $ echo 'echo no such cell >&2; exit 3' > /run/aklog.sh; t attach editor; rm /opt/bin/aklog; t attach editor
  attach: editor: aklog -cell lab.example failed: no such cell (attach -n does without)
  [12]
  attach: editor: aklog was not found; install the openafs-krb5 package (attach -n does without)
  [12]
`,
);

systemTranscript(
  "the add of --init still finds aklog when PATH has lost it",
  [],
  `
  ${SETUP}
  $ eval "$(attach -Padd --init bash)"; PATH=/nonexistent; add editor; scribe
  scribe, built for amd64_deb120
`,
);
