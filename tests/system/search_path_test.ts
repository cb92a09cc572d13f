import { systemTranscript } from "../support/workstation.ts";

const SETUP = `$ tool() { mkdir -p "\${1%/*}"; program "$1" "echo $2"; }
  $ by() { as "$1" bash -c 'eval "$(command add --init bash)"; '"$2"; }`;

systemTranscript(
  "a user's add links only what needs a link, and the machine's path serves the helper and the map",
  ["sudo"],
  `
  ${SETUP}
  $ tool /srv/sw/py@3/1/bin/py one; tool /srv/sw/games/bin/games no; mkdir -p /srv/sw/n/{a,b}/bin
  $ conf 'locker-path /srv/sw /srv/lockers' 'nomountpoint ^/mit/games' 'filesystem set MUL py@3'
  $ by alice 'add py@3 set; py; add games n 2>/dev/null; echo $? $LOCKERS_ADDED'; find /home/alice /mit -mindepth 1 | wc -l
  one
  2 py@3/1:set
  0
  $ install_helper; conf 'filesystem both MUL py@3 editor'; by bob 'add both; py'; ls /mit; find /home/bob -mindepth 1 | wc -l
  one
  editor
  0
  $ as bob attach -p py@3; attach --automap py@3; LOCKER_PATH=/srv/sw code attach --automap other@3
  /mit/py@3
  -fstype=bind :/srv/sw/py@3
  24
  $ detach -q -a; rm /opt/libexec/lockers/attach-helper; chmod 1777 /mit; by alice 'add py@3'; ls /mit
  py@3
`,
);

systemTranscript(
  "a version that cannot be had fails, and displaces none",
  [],
  `
  ${SETUP}
  $ for v in 4 5 6 7; do tool /srv/sw/d/$v/bin/d $v; done; mkdir -p /srv/sw/d/8/arch/sun4x_510/bin /srv/sw/{shut/1,paid,pre}/bin
  $ chmod 750 /srv/sw/{d/7,d/6/bin,shut/1,paid,pre/bin}; chmod 744 /srv/sw/d/5; conf 'locker-path /srv/sw'
  $ by alice 'for l in d d/5 d/6 d/7 d/8 shut paid paid/1 pre; do add $l; echo $?; done; d'
  0
  add: d: you may not enter /srv/sw/d/5/bin
  26
  add: d: you may not enter /srv/sw/d/6/bin
  26
  add: d: you may not enter /srv/sw/d/7
  26
  add: d: /srv/sw/d/8 has nothing for amd64_deb120
  26
  add: shut: no version can be had: you may not enter /srv/sw/shut/1
  26
  add: paid: you may not enter /srv/sw/paid
  26
  add: paid: you may not enter /srv/sw/paid
  26
  add: pre: you may not enter /srv/sw/pre/bin
  26
  4
  $ mkdir /srv/sw/d/9; ln -s ../7/bin /srv/sw/d/9/bin; as alice athrun d; code as alice athrun d/9
  4
  26
  $ ln -s 7 /srv/sw/d/default; code as alice athrun d; code as alice athrun d/4
  26
  0
`,
);

systemTranscript(
  "a saved file gives another user the same by either route, from where it was found",
  [],
  `
  ${SETUP}
  $ for n in one two; do tool /srv/group/$n/1/bin/cc $n; printf '%s\\n' "set CC $n" 'set W %h/w' "prepend L %h/$n" 'needs dep' > /srv/group/$n/locker.conf; done
  $ tool /srv/site/one/1/bin/cc wrong; mkdir -p /srv/site/base/bin /srv/group/dep/{1,2}/bin; cp -r /srv/lockers/editor /srv/group; install -d -o alice /srv/out
  $ LOCKER_PATH=/srv/group by alice 'add one two; add one dep/1 2>/dev/null; add --save /srv/out/s; add editor; add --save /srv/out/linked'
  $ export LOCKER_PATH=/srv/site; show='echo $(cc) $CC $W $L $LOCKERS_ADDED; add --purge; echo "[$W$L]"'
  $ as bob bash -c ". /srv/out/s; $show"; by bob "add base; . /srv/out/s; $show"
  one one /home/bob/w /home/bob/one:/home/bob/two one/1:two/1:dep/1
  []
  one one /home/bob/w /home/bob/one:/home/bob/two base:one/1:two/1:dep/1
  []
  $ as bob bash -c '. /srv/out/linked; command -v scribe'
  /home/bob/.local/state/lockers/mit/editor/arch/amd64_deb120/bin/scribe
  $ mv /srv/group/one/1 /srv/group/one/1.5; as bob bash -c '. /srv/out/s; echo $?'
  add: one/1: that version has gone
  20
`,
);
