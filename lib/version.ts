/** The release that `--version` reports. */
export const VERSION = "0.5.0";

/** The date that the manual pages carry. */
export const RELEASE_DATE = "2026-12-24";
