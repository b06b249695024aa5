import { userNameOf } from "../../ir/expr/names.js";
import type { Call, Column, Expr } from "../../ir/expr/node.js";
import type { OpName } from "../../ir/expr/ops/index.js";
import { ExprPrinter } from "../../ir/expr/print.js";
import { formatDay, MAX_DATE_DAYS } from "../../runtime/values/days.js";

/** Each operator, with how tightly it binds. */
const INFIX: Partial<Record<OpName, readonly [sign: string, strength: number]>> = {
  or: ["||", 2],
  and: ["&&", 3],
  eq: ["===", 4],
  lt: ["<", 5],
  le: ["<=", 5],
  add: ["+", 6],
  fadd: ["+", 6],
  sub: ["-", 6],
  fsub: ["-", 6],
  mul: ["*", 7],
  fmul: ["*", 7],
  fdiv: ["/", 7],
  rem: ["%", 7],
  frem: ["%", 7],
};
const MIRRORED: Readonly<Record<string, string>> = { "<": ">", "<=": ">=", "===": "===", "!==": "!==" };
const [CHOICE, EQUALITY, PREFIX, ATOM] = [1, 4, 8, 9];

/** They change how a number is held, and not its value. */
const SILENT: ReadonlySet<OpName> = new Set(["toFloat", "widen", "assume"]);

type Print = (expr: Expr) => string;

function spoken(node: Expr): Expr {
  return node.kind === "call" && SILENT.has(node.op) ? spoken(node.args[0]!) : node;
}

function isFixed(node: Expr): boolean {
  return ["constant", "parameter"].includes(spoken(node).kind);
}

/** A constant that is compared with a date column. */
function dayText(node: Expr, other: Expr): string | undefined {
  const read = spoken(other);
  if (node.kind !== "constant" || read.kind !== "column" || read.column.type.kind !== "date") return undefined;
  const days = Number(node.value);
  return Number.isInteger(days) && Math.abs(days) <= MAX_DATE_DAYS ? `day("${formatDay(days)}")` : undefined;
}

/** Prints expressions with JavaScript's operators. */
export class ReadablePrinter extends ExprPrinter {
  private readonly strengths = new Map<string, number>();

  protected override nameOf(column: Column): string {
    return userNameOf(column);
  }

  protected override deservesName(node: Expr): boolean {
    return super.deservesName(spoken(node));
  }

  protected override node(node: Expr, print: Print): string {
    if (node.kind === "constant" && typeof node.value === "bigint") return String(node.value);
    if (node.kind === "column" && node.part === "valid")
      return this.binding(`${this.column(node.column)} !== null`, EQUALITY);
    return (node.kind === "call" ? this.call(node, print) : undefined) ?? super.node(node, print);
  }

  private call(node: Call, print: Print): string | undefined {
    const [a, b, c] = node.args as [Expr, Expr, Expr];
    if (SILENT.has(node.op)) return print(a);
    if (node.op === "fneg") return this.binding(`-${this.operand(print(a), ATOM)}`, PREFIX);
    if (node.op === "not") return this.negation(a, print);
    if (node.op === "select") {
      const [test, yes] = [a, b].map((each) => this.operand(print(each), CHOICE + 1));
      return this.binding(`${test} ? ${yes} : ${print(c)}`, CHOICE);
    }
    const infix = INFIX[node.op];
    return infix && this.infix(a, b, ...infix, print);
  }

  private negation(node: Expr, print: Print): string {
    if (node.kind === "column" && node.part === "valid")
      return this.binding(`${this.column(node.column)} === null`, EQUALITY);
    if (node.kind === "call" && node.op === "eq" && this.strengths.has(print(node)))
      return this.infix(node.args[0]!, node.args[1]!, "!==", EQUALITY, print);
    return this.binding(`!${this.operand(print(node), PREFIX)}`, PREFIX);
  }

  private infix(a: Expr, b: Expr, sign: string, strength: number, print: Print): string {
    const mirrored = MIRRORED[sign];
    if (mirrored && isFixed(a) && !isFixed(b)) return this.infix(b, a, mirrored, strength, print);
    const right = (mirrored || sign.startsWith(">") ? dayText(b, a) : undefined) ?? print(b);
    const isAssociative = sign === "&&" || sign === "||";
    const text = `${this.operand(print(a), strength)} ${sign} ${this.operand(right, strength + (isAssociative ? 0 : 1))}`;
    return this.binding(text, strength);
  }

  private binding(text: string, strength: number): string {
    this.strengths.set(text, strength);
    return text;
  }

  private operand(text: string, least: number): string {
    return (this.strengths.get(text) ?? ATOM) < least ? `(${text})` : text;
  }
}
