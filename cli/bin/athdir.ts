import { command as athdir } from "../athdir.ts";
import { command as machtype } from "../machtype.ts";
import { main } from "../main.ts";

void main({ athdir, machtype });
