import { dirname, join } from "node:path";
import { TRUE } from "../../ir/expr/build.js";
import { ExprPrinter } from "../../ir/expr/print.js";
import { fileOf } from "../operators/data.js";
import { planFiles, writeSource } from "../support/compile.js";

/** A query's plan on one line, without its projections. Columns go by their bare names. */
export function outline({ shared = [], plan }) {
  const names = (columns) => columns.map(({ name }) => name).join(" ");
  const text = (expr) =>
    new ExprPrinter()
      .section([expr], (print) => [print(expr)])
      .join("; ")
      .replace(/#\d+|(?<=\d)n\b/g, "")
      .replace(/loop\(.*\)\[\d+\]/, "loop");
  const limited = ({ limit }) => (limit === undefined ? "" : ` limit ${limit}`);
  const STEPS = {
    filter: ({ predicate }) => `.filter(${text(predicate)})`,
    guard: () => ".guard",
    project: () => "",
    aggregate: ({ keys }) => `.group(${names(keys)})`,
    window: (node) => `.window(${names(node.partitionBy)}${limited(node)})`,
    sort: (node) => `.sort(${names(node.keys.map(({ column }) => column))}${limited(node)})`,
    limit: ({ count }) => `.limit(${count})`,
    number: () => ".number",
    repeat: ({ keep }) => `.repeat(${names(keep)})`,
  };
  function print(node) {
    if (node.kind === "scan") return node.table.name;
    if (node.kind === "reuse") return `#${node.index}`;
    if (node.kind === "concat") return `concat(${node.parts.map(({ input }) => print(input)).join(", ")})`;
    if (node.kind !== "join") return print(node.input) + STEPS[node.kind](node);
    const keys = node.keys.map(({ left, right }) => `${left.name}=${right.name}`);
    const tests = [...keys, ...(node.condition === TRUE ? [] : [text(node.condition)])];
    return `${node.ordered ? "ordered " : ""}${node.how}(${[print(node.left), print(node.right), ...tests].join(", ")})`;
  }
  return [...shared.map((tree, index) => `#${index} = ${print(tree)}`), print(plan)].join("; ");
}

/** The plans of frames that are given as JavaScript, which spares the time of typechecking them. */
export async function plansOfFrames(prelude, frames) {
  const header = `import { desc, query, t, table } from "fuseq";\n`;
  const source = fileOf(Object.fromEntries(frames.map((frame, index) => [`q${index}`, frame])), header + prelude);
  return planFiles([join(dirname(writeSource("", { "frames.js": source })), "frames.js")]);
}
