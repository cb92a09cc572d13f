import { command } from "../add.ts";
import { main } from "../main.ts";

void main({ add: command });
