import { command as athdir } from "../athdir/command.ts";
import { command as machtype } from "../machtype.ts";
import { main } from "../common/main.ts";

main({ athdir, machtype });
