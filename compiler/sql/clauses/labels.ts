// The name of a column that has no alias is its expression, as DuckDB prints it.
import type { Identifier, SqlNode } from "../expr/index.js";
import { folded, formOf, type ObjectName } from "../text/ast.js";
import type { Source } from "../text/source.js";

const OPERATORS: Readonly<Record<string, string>> = {
  ...{ Plus: "+", Minus: "-", Multiply: "*", Divide: "/", DuckIntegerDivide: "//", Modulo: "%", StringConcat: "||" },
  ...{ Eq: "=", NotEq: "!=", Lt: "<", LtEq: "<=", Gt: ">", GtEq: ">=", And: "AND", Or: "OR" },
};

/** The fields of all the forms that are printed. */
interface Parts {
  readonly left: SqlNode;
  readonly op: string;
  readonly right: SqlNode;
  readonly expr: SqlNode;
  readonly low: SqlNode;
  readonly high: SqlNode;
  readonly negated: boolean;
  readonly value: "Null" | { readonly Number?: [string]; readonly SingleQuotedString?: string };
  readonly name: ObjectName;
  readonly args: { readonly List?: { duplicate_treatment?: string; args: Argument[]; clauses: unknown[] } };
  readonly filter?: SqlNode;
  readonly over?: SqlNode;
  readonly within_group: readonly unknown[];
}

interface Argument {
  readonly Unnamed?: "Wildcard" | { readonly Expr?: SqlNode };
}

/** Gives nothing for an expression with a part whose spelling in DuckDB is not known here. */
export function labelOf(source: Source, root: SqlNode): string | undefined {
  let isKnown = true;
  const unknown = (): string => ((isKnown = false), "");

  function nameText(name: Identifier): string {
    const given = source.interpolated.get(name);
    if (given) return given.name ?? unknown();
    return /^[a-z_]\w*$/i.test(name.value) ? name.value : `"${name.value.replaceAll('"', '""')}"`;
  }

  function callText({ name, args: { List: list }, filter, over, within_group }: Parts): string {
    const callee = name[0]?.Identifier;
    if (!callee || !list || over || list.clauses.length + within_group.length > 0) return unknown();
    const title = source.interpolated.has(callee) ? nameText(callee) : folded(callee.value);
    const tail = filter ? ` FILTER (WHERE ${text(filter)})` : "";
    if (title === "count" && list.args.every(({ Unnamed }) => Unnamed === "Wildcard")) return `count_star()${tail}`;
    const args = list.args.map(({ Unnamed }) => (typeof Unnamed === "object" && Unnamed.Expr ? text(Unnamed.Expr) : unknown()));
    const distinct = list.duplicate_treatment === "Distinct" ? "DISTINCT " : "";
    return `${title === "coalesce" ? "COALESCE" : title}(${distinct}${args.join(", ")})${tail}`;
  }

  function operandsOf(node: SqlNode, op: string): SqlNode[] {
    const chain = formOf(node).BinaryOp;
    return chain?.op === op && (op === "And" || op === "Or") ? [...operandsOf(chain.left, op), chain.right] : [node];
  }

  function text(node: SqlNode): string {
    const [tag, body] = Object.entries(node)[0] as [string, Parts];
    const { op, expr, value } = body;
    switch (tag) {
      case "Identifier":
      case "CompoundIdentifier":
        return ([body].flat() as unknown as Identifier[]).map(nameText).join(".");
      case "Nested":
        return text(body);
      case "Value":
        if (value === "Null") return "NULL";
        if (value.SingleQuotedString !== undefined) return `'${value.SingleQuotedString.replaceAll("'", "''")}'`;
        return value.Number?.[0] ?? unknown();
      case "BinaryOp":
        return `(${[...operandsOf(body.left, op), body.right].map(text).join(` ${OPERATORS[op] ?? unknown()} `)})`;
      case "UnaryOp":
        if (op !== "Minus") return unknown();
        return formOf(expr).Value ? `-${text(expr)}` : `-(${text(expr)})`;
      case "IsNull":
      case "IsNotNull":
        return `(${text(body)} IS ${tag === "IsNull" ? "" : "NOT "}NULL)`;
      case "Between":
        return body.negated ? unknown() : `(${text(expr)} BETWEEN ${text(body.low)} AND ${text(body.high)})`;
      case "Function":
        return callText(body);
      default:
        return unknown();
    }
  }

  const label = text(root);
  return isKnown ? label : undefined;
}
