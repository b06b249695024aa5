import { formatType } from "../../runtime/contract/column-type.js";
import { loopParts, type Column, type Constant, type Expr } from "./node.js";
import { postOrder } from "./traverse.js";

export function printName(name: string): string {
  return /^[A-Za-z_][\w.]*$/.test(name) ? name : JSON.stringify(name);
}

function printConstant({ value }: Constant): string {
  if (typeof value === "string") return JSON.stringify(value);
  if (typeof value === "bigint") return `${value}n`;
  return Object.is(value, -0) ? "-0" : String(value);
}

/** Prints columns and expressions with names that depend only on the order of printing. */
export class ExprPrinter {
  private readonly columns = new Map<Column, string>();
  private readonly nameUses = new Map<string, number>();
  private temporaryCount = 0;

  column(column: Column): string {
    if (!this.columns.has(column)) {
      const name = this.nameOf(column);
      const uses = this.nameUses.get(name) ?? 0;
      this.nameUses.set(name, uses + 1);
      this.columns.set(column, printName(name) + (uses > 0 ? `#${uses}` : ""));
    }
    return this.columns.get(column)!;
  }

  typed(column: Column): string {
    return `${this.column(column)}: ${formatType(column.type)}`;
  }

  /** The lines that `write` gives, after a line for each subexpression that `roots` use more than once. */
  section(roots: readonly Expr[], write: (print: (expr: Expr) => string) => string[]): string[] {
    const order = postOrder(roots);
    const uses = new Map<Expr, number>();
    for (const node of [...roots, ...order.flatMap(({ args }) => args)]) uses.set(node, (uses.get(node) ?? 0) + 1);

    const texts = new Map<Expr, string>();
    // Only a loop variable that nothing reads has no text.
    const print = (expr: Expr): string => texts.get(expr) ?? "@_";
    const shared: string[] = [];
    for (const node of order) {
      const text = this.node(node, print);
      const isShared = this.deservesName(node) && uses.get(node)! > 1;
      texts.set(node, isShared ? `%${this.temporaryCount++}` : text);
      if (isShared) shared.push(`let ${texts.get(node)} = ${text}`);
    }
    return [...shared, ...write(print)];
  }

  protected nameOf(column: Column): string {
    return column.name;
  }

  protected deservesName(node: Expr): boolean {
    return node.args.length > 0;
  }

  protected node(node: Expr, print: (expr: Expr) => string): string {
    switch (node.kind) {
      case "constant":
        return printConstant(node);
      case "column":
        return node.part === "valid" ? `valid(${this.column(node.column)})` : this.column(node.column);
      case "parameter":
        return node.part === "valid"
          ? `valid($${printName(node.parameter.name)})`
          : `$${printName(node.parameter.name)}`;
      case "call":
        return `${node.op}(${node.args.map(print).join(", ")})`;
      case "invocation":
        return `recursion(if ${node.args.map(print).join(", ")})`;
      case "variable":
        return `@${this.temporaryCount++}`;
      case "result":
        return `${print(node.args[0]!)}[${node.index}]`;
      case "loop": {
        const { variables, enter, again, initials, nexts } = loopParts(node);
        const updates = variables.map(
          (each, index) => `${print(each)} = ${print(initials[index]!)} then ${print(nexts[index]!)}`,
        );
        return `loop(if ${print(enter)}; ${updates.join(", ")}; while ${print(again)})`;
      }
    }
  }
}
