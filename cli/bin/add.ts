import { command } from "../add/command.ts";
import { main } from "../common/main.ts";

void main({ add: command });
