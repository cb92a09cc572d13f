import { systemTranscript } from "../support/workstation.ts";

const NEEDS = ["mkfs.ext4", "nbdkit", "nbdfuse"];
const SETUP =
  `$ mkdir /srv/packs; make_image /srv/packs/$UNIQUE; nbdkit -i 127.0.0.1 file dir=/srv/packs
  $ conf "filesystem pack RVD $UNIQUE localhost w /urvd" "filesystem secret RVD $UNIQUE 127.0.0.1:10810 w /mit/secret"
  $ printf 'root:%s\\nalice:0123456789abcdef\\n' $(printf 'open sesame' | od -An -tx1 | tr -d ' ') > /run/keys
  $ nbdkit -i 127.0.0.1 -p 10810 --tls=require --tls-psk=/run/keys file dir=/srv/packs 2>/dev/null`;

systemTranscript(
  "a pack is spun up, written and spun down",
  NEEDS,
  `
  ${SETUP}
  $ echo "$(attach -p pack)"; echo kept > /urvd/f; attach -q pack; code attach -m /mit/again pack; (cd /urvd; t detach pack)
  /urvd
  2
  detach: pack: /urvd is busy, so it stays attached
  [2]
  $ detach pack; leftovers /urvd /mit/*
  detach: pack detached
  clean
  $ attach -q -r -t rvd -e localhost:10809:$UNIQUE -x -r pack; cat /localhost/$UNIQUE/f; code touch /urvd/f
  kept
  1
  $ detach -q -H 127.0.0.1; leftovers /urvd /localhost
  clean
`,
);

systemTranscript(
  "each way in which a pack fails leaves nothing",
  NEEDS,
  `
  ${SETUP}
  $ truncate -s 16M /srv/packs/blank
  $ for source in localhost:none 127.0.0.9:x nosuch:x localhost:blank localhost:0:x; do code attach -t rvd -e $source; done | xargs
  26 11 11 23 20
  $ code attach -F -t rvd -e localhost:blank; t attach secret < /dev/null; leftovers /localhost /127* /mit/*
  2
  attach: secret: the pack needs a password, and standard input is not a terminal
  [22]
  clean
  $ rm /usr/bin/nbdkit; t attach secret; rm /usr/bin/nbdfuse; t attach pack; leftovers /urvd
  attach: secret: nbdkit was not found; install the nbdkit package
  [2]
  attach: pack: nbdfuse was not found; install the libnbd-bin package
  [2]
  clean
`,
);

systemTranscript(
  "the password is asked for on a terminal, unseen, and is not kept",
  [...NEEDS, "script"],
  `
  ${SETUP}
  $ type_password 'open sesamX\\177e\\r' 'attach -p secret > /run/out' | sed "s/$UNIQUE/PACK/"; cat /run/out
  Password for 127.0.0.1:PACK:
  status=0
  /mit/secret
  $ key=$(sed -n 's/^root://p' /run/keys); grep -rl -e sesame -e $key /run/attachtab --exclude-dir=fuse; ps axww > /run/ps; grep -c -e 'open sesame' -e $key <(grep nbd /run/ps | grep -v bash)
  0
  $ detach -q secret; type_password 'wrong one\\r' 'attach secret' | sed 1d; type_password '\\003' 'attach secret' | tail -1; detach -a; leftovers /mit/*
  attach: secret: the server does not accept that password for root
  status=12
  status=130
  clean
`,
);

systemTranscript(
  "a user's password reaches the helper",
  [...NEEDS, "script", "sudo"],
  `
  ${SETUP}
  $ install_helper; type_password '0123456789abcdef\\r' 'setpriv --reuid alice --regid alice --init-groups env HOME=/home/alice attach -p secret'
  Password for secret:
  /mit/secret
  status=0
  $ as alice attach -p secret < /dev/null; as alice detach secret; code as alice attach secret < /dev/null; leftovers /mit/*
  /mit/secret
  detach: secret detached
  22
  clean
`,
);

systemTranscript(
  "sudo's log_input records a pack's password, as helper.md says, unless it is turned off",
  [...NEEDS, "script", "sudo"],
  `
  ${SETUP}
  $ install_helper; echo 'Defaults log_input, !compress_io, iolog_dir=/run/io' > /etc/sudoers.d/site
  $ logged() {
  >   type_password '0123456789abcdef\\r' 'setpriv --reuid alice --regid alice --init-groups env HOME=/home/alice attach -q secret' | tail -1
  >   detach -qa; grep -rl 0123456789abcdef /run/io 2>/dev/null | wc -l; rm -rf /run/io
  > }
  $ logged; echo 'Defaults!/opt/libexec/lockers/attach-helper !log_input' >> /etc/sudoers.d/site; logged
  status=0
  1
  status=0
  0
`,
);

systemTranscript(
  "an empty password is refused, and control keys are no part of one",
  [...NEEDS, "script", "sudo"],
  `
  ${SETUP}
  $ install_helper; for user in root alice; do type_password '\\r' "setpriv --reuid $user env HOME=/home/$user attach secret" | sed 1d; done
  attach: secret: no password was given
  status=12
  attach: secret: no password was given
  status=12
  $ type_password 'op\\001en\\033[1;5D\\033OP wrong\\027ses\\026ame\\r' 'attach -q secret' | tail -1; detach -qa; leftovers /mit/*
  status=0
  clean
`,
);

systemTranscript(
  "however the prompt ends, the terminal is left as it was",
  [...NEEDS, "script"],
  `
  ${SETUP}
  $ ulimit -c 0; program /run/ask 'echo $$ > /run/asker; exec attach -q secret'
  $ program /run/watch 'was=$(stty -g); /run/ask; code=$?; [ "$was" = "$(stty -g)" ] && echo "same $code"'
  $ session() { rm -f /run/screen; (await grep Password /run/screen; eval "$1"; await grep status= /run/screen) | script -qfec "$2; echo status=\\$?" /dev/null > /run/screen; grep -ao 'same [0-9]*' /run/screen; }
  $ for signal in TERM HUP INT QUIT; do session 'kill -$signal $(cat /run/asker)' /run/watch; done | xargs
  same 143 same 129 same 130 same 131
  $ session 'printf "\\034"' /run/watch
  same 131
  $ program /run/job 'set -m; was=$(stty -g); /run/ask; [ "$was" = "$(stty -g)" ] && echo same 1; fg; code=$?; [ "$was" = "$(stty -g)" ] && echo "same $code"'
  $ asked_twice() { [ $(grep -c Password /run/screen) = 2 ]; }
  $ session 'printf "half\\032"; await asked_twice; printf "open sesame\\r"' /run/job; grep -c sesame /run/screen; detach -qa; leftovers /mit/*
  same 1
  same 0
  0
  clean
`,
);
