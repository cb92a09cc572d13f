import { restoreEnvironment } from "../../lib/os/environment.ts";
import { command } from "../add/command.ts";
import { main } from "../common/main.ts";

main({ add: command }, { prepare: restoreEnvironment });
