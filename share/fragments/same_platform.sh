# shellcheck shell=sh
# For a saved file whose lockers were chosen by platform. Arguments: SYSNAME RELEASE LOADER OTHER_LOADER
# lib/saved/conditions.ts says what each shows.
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
