import { type AnyNode, parse } from "acorn";

// Deno caches what V8 compiles when a script loads, but V8 leaves each function until its first
// call, and so compiles it again at every run. It compiles at once a function in parentheses.

type Edit = [position: number, text: string];

function childrenOf(node: AnyNode): AnyNode[] {
  return Object.values(node).flat().filter((child) => typeof child?.type === "string");
}

/** Parenthesises every function expression in `node`. A method cannot be. */
function markFunctions(node: AnyNode, edits: Edit[], isMethod = false): void {
  const isMarked = !isMethod && /^(?:Arrow)?FunctionExpression$/.test(node.type);
  if (isMarked) edits.push([node.start, "("]);
  const holdsMethod = node.type === "MethodDefinition" ||
    node.type === "Property" && (node.method || node.kind !== "init");
  for (const child of childrenOf(node)) markFunctions(child, edits, holdsMethod);
  if (isMarked) edits.push([node.end, ")"]);
}

function apply(code: string, { start, end }: AnyNode, edits: Edit[]): string {
  let text = "";
  for (const [position, insert] of edits.sort(([a], [b]) => a - b)) {
    text += code.slice(start, position) + insert;
    start = position;
  }
  return text + code.slice(start, end);
}

/**
 * Rewrites a bundle so that the functions of some of its modules go into Deno's cache.
 * @param code Unminified output of esbuild, where a comment names each module.
 */
export function compileEagerly(code: string, isWanted: (module: string) => boolean): string {
  const hoisted: string[] = [];
  const statements: string[] = [];
  let module = "";
  let previousEnd = 0;
  for (const node of parse(code, { ecmaVersion: "latest", sourceType: "module" }).body) {
    module = /^\/\/ (\S+)\s*$/m.exec(code.slice(previousEnd, node.start))?.[1] ?? module;
    previousEnd = node.end;
    const edits: Edit[] = [];
    const wanted = isWanted(module);
    if (wanted) markFunctions(node, edits);
    const text = apply(code, node, edits);
    if (wanted && node.type === "FunctionDeclaration") {
      hoisted.push(`var ${node.id.name} = (${text});`);
    } else statements.push(text);
  }
  return [...hoisted, ...statements].join("\n");
}
