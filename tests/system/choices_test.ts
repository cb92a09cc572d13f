import { systemTranscript } from "../support/workstation.ts";

// `runs USER NAME PROGRAM` adds a locker in a new shell, and shows where the program is found.
const SETUP =
  `$ runs() { as $1 bash -c 'eval "$(command add --init bash $0)"; command -v $1' "$2" $3; }
  $ arch=arch/amd64_deb120/bin; locker() { mkdir -p $1/$arch; program $1/$arch/$2 "echo $3"; }`;

systemTranscript(
  "the type that a user gave a link makes no locker accepted",
  ["sudo"],
  `${SETUP}
  $ install_helper; fake_afs; top=/afs/lab.example/hers; locker $top ls hers; echo front > $top/locker.conf
  $ conf "filesystem hers AFS $top n /mit/hers"; as alice attach -q -t loc -m /mit/hers -e $top
  $ for user in root bob; do runs $user hers ls 2> /dev/null; done; attach --json hers | grep '"type"'
  /usr/bin/ls
  /usr/bin/ls
  "type": "AFS",
  $ detach -qa; attach -q -t loc -m /mit/hers -e $top; runs bob hers ls
  add: hers: warning: /mit/hers/locker.conf was not read; to accept it, use add --env, or an environment line in attach.conf
  /usr/bin/ls
`,
);

systemTranscript(
  "a link that a user can still change is on no other user's PATH",
  ["sudo"],
  `${SETUP}
  $ install_helper; locker /srv/apps/fit fit good; locker /home/alice/fit fit bad; export LOCKER_PATH=/srv/apps
  $ take() { as alice attach -q -t loc -m /mit/fit -e $1; }; take /srv/apps/fit; runs bob fit fit
  /home/bob/.local/state/lockers/mit/fit/arch/amd64_deb120/bin/fit
  $ for user in bob alice; do runs $user "-a -t loc -m /mit/fit -e /srv/apps/fit" fit; done
  /srv/apps/fit/arch/amd64_deb120/bin/fit
  /mit/fit/arch/amd64_deb120/bin/fit
  $ runs root fit fit; as alice detach -q /mit/fit; t take /home/alice/fit; code take /srv/apps/fit
  /mit/fit/arch/amd64_deb120/bin/fit
  attach: /home/alice/fit: the mountpoint /mit/fit is that of a locker which the site defines
  [25]
  25
  $ attach -q fit; as bob detach -q fit; attach -q fit; detach -q fit; code take /home/alice/fit
  0
`,
);

systemTranscript(
  "nor is one that a user made in a /mit that all may write to",
  [],
  `${SETUP}
  $ chmod 1777 /mit; locker /srv/apps/fit fit good; export LOCKER_PATH=/srv/apps; attach -q fit; as bob attach -p fit; detach -q fit
  /mit/fit
  $ as alice attach -p fit; runs bob fit fit; attach -p fit; stat -c %U /mit/fit
  /mit/fit
  /home/bob/.local/state/lockers/mit/fit/arch/amd64_deb120/bin/fit
  /mit/fit
  root
`,
);

systemTranscript(
  "what is attached follows local-dir, and a copy never makes a locker accepted",
  ["nsd"],
  `${SETUP}
  $ fake_afs; start_hesiod 'far.filsys.ns.lab TXT "AFS /afs/lab.example/far n /mit/far"'; copies=/var/athena/local-validated; mkdir -p $copies
  $ for top in /afs/lab.example/far /srv/{one,two}; do locker $top far $top; echo 'set FAR yes' > $top/locker.conf; done
  $ try() { as \${1:-root} bash -c 'eval "$(command add --init bash far 2> /dev/null)"; echo $(far) $FAR'; }
  $ try; ln -s /srv/one $copies/far; try; export HESIOD_SERVERS=127.0.0.9; ln -sfn /srv/two $copies/far; try bob; try; rm $copies/far; try
  /afs/lab.example/far
  /srv/one
  /srv/two
  /srv/two
  /afs/lab.example/far
  $ ln -s /srv/one $copies/far; try; attach -qM far; try
  /srv/one
  /afs/lab.example/far
  $ unset HESIOD_SERVERS; detach -q far; try; rm -r /run/attachtab/.modes; ln -sfn /srv/two $copies/far; try
  /srv/one
  /srv/two
`,
);

systemTranscript(
  "the mode that one user asked for does not bind the next",
  ["sudo", "nsd"],
  `
  $ install_helper; fake_afs; start_hesiod 'open.filsys.ns.lab TXT "AFS /afs/lab.example/docs n /mit/open"'
  $ as alice attach -q -w open; echo 'exit 4' > /run/aklog.sh; as bob attach -p open
  /mit/open
`,
);

systemTranscript(
  "another letter case does not get a user the mountpoint of a site's locker",
  ["sudo"],
  `
  $ install_helper; conf "filesystem ed LOC /srv/lockers/editor w /mit/editor"; code as alice attach -t loc -m /mit/Editor -e /home/alice
  25
`,
);
