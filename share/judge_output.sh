# shellcheck shell=sh disable=SC3013 # Every sh that we run on has -ef.
# Tells where the code that add prints has gone, as Deno may not look at its own output. Exits 0 if
# a shell may evaluate it, 1 if nothing takes it, and 2 if a person is reading it as well.
[ -t 1 ] && exit 2
# Without /dev/fd there is no telling.
[ -e /dev/fd/1 ] || exit 0
[ -p /dev/fd/1 ] || [ -S /dev/fd/1 ] && exit 0
# A file that takes the messages too is a log.
[ -f /dev/fd/1 ] && [ /dev/fd/1 -ef /dev/fd/2 ] && exit 2
exit 1
