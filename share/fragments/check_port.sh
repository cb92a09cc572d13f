# shellcheck shell=bash
# Exits 7 if nothing listens on the UDP port $1 of the address $0.
exec 3<>"/dev/udp/$0/$1" || exit 0
# A DNS query for the SOA record of the root. It has no newline byte, because bash would flush
# there and send two packets.
printf '\1\1\1\0\0\1\0\0\0\0\0\0\0\0\6\0\1' >&3
# read gives 1 if the port is closed, and more than 128 if the server is only silent.
read -r -n 1 -t 1 -u 3
[ $? != 1 ] || exit 7
