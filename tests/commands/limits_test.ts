import { transcript } from "../support/commands.ts";

transcript(
  "each limit is met exactly, and refused with its own message beyond that",
  String.raw`
  $ many() { head -c $1 /dev/zero | tr '\0' "$2"; }; brief() { t "$@" 2>&1 | sed 's/aaaa*/a.../g'; }
  $ many 4194304 '#' > attach.conf; attach -p docs; echo >> attach.conf; t attach docs
  /mit/docs
  attach: ~/attach.conf: cannot be read: it is larger than the limit of 4 MiB
  [1]
  $ echo "noallow $(many 1024 a)" > attach.conf; attach -p docs; conf "noallow $(many 1025 a)"; t attach docs
  /mit/docs
  attach: ~/attach.conf:2: the pattern is longer than the limit of 1,024 characters
  [1]
  $ for pattern in 'a\{256\}' '\(\(a\{255\}\)\{255\}\)\{255\}' '\(a\{1,90\}\)\{1,90\}b'; do printf 'allow %s\n' "$pattern" > attach.conf; t attach docs; done
  attach: ~/attach.conf:1: a count may be at most 255
  [1]
  attach: ~/attach.conf:1: the pattern repeats too much
  [1]
  attach: ~/attach.conf:1: the pattern repeats too much
  [1]
  $ echo "filesystem m1 MUL docs" > attach.conf; for n in 2 3 4 5 6 7 8 9; do conf "filesystem m$n MUL m$((n - 1))"; done
  $ t attach m9; attach -p m8
  attach: m9: bad record: MUL nests over 8 deep (m9 > m8 > m7 > m6 > m5 > m4 > m3 > m2 > m1)
  [20]
  /mit/docs
  $ export HES_DOMAIN=example HESIOD_SERVERS=127.0.0.1:9; part=$(many 63 a)
  $ for name in a..b a$part $part.$part.$part.$part $(many 1025 a); do brief attach $name; done
  attach: a..b: DNS cannot carry the name a..b.filsys.ns.example: it has an empty part
  [20]
  attach: a...: DNS cannot carry the name a....filsys.ns.example: a part is over 63 bytes
  [20]
  attach: a....a....a....a...: DNS cannot carry the name a....a....a....a....filsys.ns.example: it is over 253 bytes
  [20]
  attach: a...: the name is longer than the limit of 1,024 characters
  [20]
  $ t attach "$(printf 'a\nb')"; conf "$(printf 'filesystem x LOC /a\033b w /mit/x')"; t attach x
  attach: a\x0ab: the name holds a control character
  [20]
  attach: ~/attach.conf:10: the line holds a control character
  [1]
`,
);

transcript(
  "no name that a user chooses makes a pattern run on",
  String.raw`
  $ name=$(head -c 250 /dev/zero | tr '\0' a); mkdir lockers/$name
  $ conf 'noallow ^\(\(a*\)*\)*b' 'noallow \(a*\)*\(a*\)*\(a*\)*c'; code attach $name
  0
  $ conf 'allow \(a*\)\(a*\)\(a*\)\(a*\)\1\2\3\4b'; t attach $name 2>&1 | sed 's/aaaa*/NAME/'
  attach: NAME: ~/attach.conf:7: its back-references take too long to try
  [24]
`,
);
