/** The release that `--version` reports. */
export const VERSION = "0.1.0";
