# shellcheck shell=sh
# lockers_is_platform SYSNAME RELEASE LOADER OTHER_LOADER tests, without starting a process, whether
# this machine has the platform for which add --save wrote the file. An ATHENA_SYS that the user set
# decides. Otherwise /etc/os-release must match RELEASE, and the dynamic loader LOADER must exist
# without OTHER_LOADER, which identifies the processor. lib/saved/conditions.ts picks the arguments.
lockers_is_platform() {
  case ${ATHENA_SYS-} in
    '' | "${LOCKERS_DETECTED_ATHENA_SYS-}") ;;
    "$1") return 0 ;;
    *) return 1 ;;
  esac
  [ -e "$3" ] && [ ! -e "$4" ] && [ -r /etc/os-release ] || return 1
  lockers_new=
  while IFS= read -r lockers_one || [ -n "$lockers_one" ]; do
    case $lockers_one in
      ID=* | ID_LIKE=* | VERSION_ID=* | *_CODENAME=*) lockers_new="$lockers_new $lockers_one" ;;
    esac
  done < /etc/os-release
  [ "$lockers_new" = " $2" ]
}
