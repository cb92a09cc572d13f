import { command as athdir } from "../athdir/command.ts";
import { main } from "../common/main.ts";
import { command as machtype } from "../machtype.ts";

main({ athdir, machtype });
