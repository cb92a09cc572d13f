import { systemTranscript } from "../support/workstation.ts";

systemTranscript(
  "fsid renews and drops authentication",
  [],
  `
  $ fake_afs; program /opt/bin/unlog 'echo "unlog $*" >> /run/aklog.log'
  $ conf "filesystem editor AFS /afs/lab.example/editor w /mit/editor" "filesystem far AFS /afs/physics.example/docs r /mit/far"
  $ conf "filesystem both MUL editor far" "filesystem plain LOC /srv/lockers/plain w /mit/plain"
  $ attach -qn editor plain -U bob far; FSID_EXTRA_CELLS="a.example:lab.example" fsid -a; aklogs
  fsid: editor mapped
  fsid: plain needs no authentication
  fsid: a.example mapped
  fsid: lab.example mapped
  root -cell a.example
  root -cell lab.example
  $ nfsid -q both; aklogs; fsid -u editor -m -c lab.example; cat /run/aklog.log; detach -qa; aklogs | wc -l
  root -cell lab.example
  root -cell physics.example
  fsid: editor unmapped
  fsid: lab.example mapped
  unlog -cell lab.example
  root -cell lab.example
  2
  $ fsid -p -h files; fsid -r; fsid -h localhost; t fsid -c -- -x; code fsid nosuch; code fsid
  fsid: files has nothing to purge
  fsid: this machine has nothing to purge
  fsid: localhost needs no authentication
  fsid: -x: not the name of a cell
  [20]
  20
  1
  $ echo 'exit 4' > /run/aklog.sh; code fsid far; code fsid far editor
  10
  2
`,
);
