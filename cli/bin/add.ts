import { command } from "../add.ts";
import { main } from "../main.ts";

await main({ add: () => command });
