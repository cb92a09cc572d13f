import { transcript } from "../support/commands.ts";

transcript(
  "attach links, lists and detaches",
  `
  $ attach editor -p oldtool -q docs; readlink root/mit/docs; attach | cut -c1-10 | head -3; names
  attach: ~/lockers/editor attached to /mit/editor for filesystem editor
  /mit/oldtool
  ~/lockers/docs
  filesystem
  ----------
  docs
  docs editor oldtool .
  $ detach editor /mit/docs/ nothing; names; ls lockers/editor | xargs
  detach: editor detached
  detach: docs detached
  detach: nothing: not attached
  oldtool .
  arch info man
`,
);

transcript(
  "options come in order, in every spelling",
  `
  $ attach --printpath editor -quiet docs -nhpm/x/y oldtool --mountpoint=/z -r plain -- foreign
  /mit/editor
  /x/y
  /z
  /mit/foreign
  $ attach | awk 'NR > 2 { print $1, $4 }' | xargs
  docs w,nosuid editor w,nosuid foreign w,nosuid (oldtool) w,nosuid (plain) r,nosuid
  $ attach -P detach -q -a; attach -Pdetach oldtool; ls root
  detach: oldtool: not attached
  var
  $ t attach editor -Z; t attach -m; t attach editor -m /x; t attach -Pnothing; names
  attach: unknown option -Z; see --help
  [1]
  attach: -m needs DIR; see --help
  [1]
  attach: -m must come before the name that it is for; see --help
  [1]
  attach: -P nothing: no such command; see --help
  [1]
  .
`,
);

transcript(
  "each failure has its own status and message, and leaves nothing",
  `
  $ conf "filesystem bad LOC /x" "filesystem gone LOC /nonexistent w /a/b" "filesystem games LOC / w /g"
  $ for name in retired bad gone GAMES; do t attach $name; done
  attach: retired: This locker was retired; use editor
  [2]
  attach: bad: bad record "LOC /x" from ~/attach.conf:5: expected LOC PATH MODE MOUNTPOINT [PRIORITY]
  [20]
  attach: gone: /nonexistent does not exist
  [26]
  attach: GAMES: not allowed by ~/attach.conf:3 (noallow ^games$)
  [24]
  $ t attach -m /mit/../etc/x editor; t attach nosuch; ls root 2>/dev/null
  attach: editor: the mountpoint /etc/x is not allowed by ~/attach.conf:4 (nomountpoint ^/etc)
  [25]
  attach: nosuch: unknown locker; see add --list, or put a directory of that name in LOCKER_PATH, add a filesystem line to attach.conf, or set up Hesiod
  [20]
  $ code attach nosuch editor; names
  2
  editor .
  $ conf "nonsense"; t attach docs; ATTACH_CONF=missing code attach docs
  attach: ~/attach.conf:8: unknown keyword "nonsense"; see attach.conf(5)
  [1]
  1
`,
);

transcript(
  "a mountpoint cannot leave the root or touch the attachtab, even by way of an earlier name",
  `
  $ code attach -m /../x editor; code attach -m / editor; code attach -m /var/run editor
  25
  25
  25
  $ attach -q editor -m /mit/editor/x docs; ls lockers/editor | xargs
  attach: docs: the mountpoint /mit/editor/x leads out of ~/root, to ~/lockers/editor/x
  arch info man
`,
);

transcript(
  "what stands at a mountpoint is never lost",
  `
  $ mkdir -p root/mit/docs root/mit/plain; echo mine > root/mit/docs/f; echo mine > root/mit/editor; ln -s /usr root/mit/oldtool
  $ attach -f docs editor; attach oldtool; cat root/mit/docs/f root/mit/editor
  attach: docs: /mit/docs is a directory with content; move it, or use -m
  attach: editor: /mit/editor is a file; move it, or use -m
  attach: oldtool: /mit/oldtool is a link to somewhere else; -f replaces it
  mine
  mine
  $ attach -q plain -f oldtool; attach -m /mit/plain foreign; attach -qf -m /mit/plain foreign; names
  attach: foreign: /mit/plain is in use by plain; detach that first, or use -m
  (foreign) oldtool .
  $ rm root/mit/oldtool; echo mine > root/mit/oldtool; detach -q oldtool; cat root/mit/oldtool
  mine
`,
);

transcript(
  "an attached link follows its filesystem line",
  `
  $ conf "filesystem x LOC $HOME/lockers/docs w /mit/x"; attach -q x
  $ echo "filesystem x LOC $HOME/lockers/plain w /mit/x" > attach.conf
  $ attach -q x; readlink root/mit/x
  ~/lockers/plain
  $ echo "filesystem x LOC $HOME/lockers/editor w /site/x" > attach.conf
  $ rm -r lockers/plain; attach -p x; names; ls root | xargs
  /site/x
  x .
  site var
`,
);

transcript(
  "MUL, groups and aliases",
  `
  $ conf "filesystem all MUL pair docs editor" "filesystem pair MUL editor oldtool" "filesystem loop MUL plain back" "filesystem back MUL loop"
  $ attach -p all | xargs; names; detach all; names
  /mit/editor /mit/oldtool /mit/docs
  all docs editor oldtool pair .
  detach: all detached
  .
  $ t attach loop; code attach -m /x pair; names
  attach: loop: bad record: MUL loop (loop > back > loop)
  [20]
  1
  .
  $ conf "filesystem g ERR all gone" "filesystem g LOC $HOME/lockers/docs w /mit/docs 10" "filesystem g LOC /nonexistent w /mit/g 9"
  $ attach -p docs g; names; rm -r lockers/docs; t attach g
  /mit/docs
  /mit/docs
  docs .
  attach: g: /nonexistent does not exist; ~/lockers/docs does not exist; all gone
  [2]
`,
);

transcript(
  "a source may lie in a locker that the same command attaches",
  `
  $ conf "filesystem inner LOC $ATTACH_ROOT/mit/editor/man w /mit/inner"; attach -p editor inner
  /mit/editor
  /mit/inner
`,
);

transcript(
  "a local copy stands in for the source, unless -M",
  `
  $ mkdir copies; ln -s ../lockers/plain copies/editor; ln -s ../lockers/plain copies/docs; ln -s gone copies/oldtool
  $ conf "local-dir $HOME/copies"; attach -q editor oldtool -M docs; for l in editor oldtool docs; do readlink root/mit/$l; done
  ~/lockers/plain
  ~/lockers/oldtool
  ~/lockers/docs
`,
);

transcript(
  "a personal attach.conf comes first, and may only define filesystems",
  `
  $ mkdir -p .config/lockers; echo "filesystem retired LOC $HOME/lockers/docs w /mit/r" > .config/lockers/attach.conf
  $ attach -p retired; echo "allow ." >> .config/lockers/attach.conf; attach retired
  /mit/r
  attach: ~/.config/lockers/attach.conf:2: allow belongs in the machine's attach.conf; this file may only have filesystem, environment and locker-path lines
`,
);

transcript(
  "detach -a goes in reverse, and removes only the directories that attach made",
  `
  $ mkdir -p root/site; attach -q -m /site/a/b/one editor -m /site/a/two docs plain; ls root/var/run/attachtab/directory | wc -l
  3
  $ detach -t afs -a; detach -a; find root/site root/var/run/attachtab -mindepth 2; ls root | xargs
  detach: plain detached
  detach: docs detached
  detach: editor detached
  site var
`,
);

transcript(
  "one damaged entry hides no other, and attaching again mends it",
  `
  $ attach -q editor docs; echo junk > root/var/run/attachtab/locker/docs; names 2>/dev/null
  editor .
  $ attach 2>&1 | grep -c damaged; attach -q docs; names
  1
  docs editor .
`,
);

transcript(
  "every command has --help and --version, and a closed pipe is quiet",
  `
  $ for c in attach detach add athdir machtype fsid zinit; do $c --help 2>&1 | grep -c "^usage: $c"; $c --version 2>&1 | cut -d' ' -f1,2; done | xargs
  1 attach (lockers) 1 detach (lockers) 1 add (lockers) 1 athdir (lockers) 1 machtype (lockers) 1 fsid (lockers) 1 zinit (lockers)
  $ (trap '' PIPE; while echo 2>/dev/null; do :; done; attach --help) | true
`,
);
