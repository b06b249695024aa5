// The name of a column that has no alias is its expression, as DuckDB prints it.
import type { Identifier, SqlNode } from "../expr/index.js";
import { folded, formOf, type ObjectName, type OrderItem, type Over } from "../text/ast.js";
import type { Source } from "../text/source.js";

const OPERATORS: Readonly<Record<string, string>> = {
  ...{ Plus: "+", Minus: "-", Multiply: "*", Divide: "/", DuckIntegerDivide: "//", Modulo: "%", StringConcat: "||" },
  ...{ Eq: "=", NotEq: "!=", Lt: "<", LtEq: "<=", Gt: ">", GtEq: ">=", And: "AND", Or: "OR" },
};

const TYPES: Readonly<Record<string, string>> = {
  ...{ Int: "INTEGER", Integer: "INTEGER", BigInt: "BIGINT", SmallInt: "SMALLINT", Boolean: "BOOLEAN" },
  ...{ Varchar: "VARCHAR", Text: "VARCHAR", Double: '"DOUBLE"', Date: '"DATE"' },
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
  readonly value:
    "Null" | { readonly Number?: [string]; readonly SingleQuotedString?: string; readonly Boolean?: boolean };
  readonly name: ObjectName;
  readonly args: { readonly List?: { duplicate_treatment?: string; args: Argument[]; clauses: unknown[] } };
  readonly filter?: SqlNode;
  readonly over?: Over;
  readonly null_treatment?: string;
  readonly target: { readonly List?: readonly SqlNode[] };
  readonly pattern: SqlNode;
  readonly escape_char?: unknown;
  readonly operand?: SqlNode;
  readonly conditions: readonly { readonly condition: SqlNode; readonly result: SqlNode }[];
  readonly else_result?: SqlNode;
  readonly kind: string;
  readonly data_type: string | object;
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

  function overText({ WindowSpec: spec }: Over): string {
    if (!spec || spec.window_name || spec.window_frame) return unknown();
    const keyText = ({ expr, options: { sort, nulls_first: isFirst } }: OrderItem): string =>
      text(expr) +
      (typeof sort === "string" ? ` ${sort.toUpperCase()}` : "") +
      (isFirst === undefined ? "" : ` NULLS ${isFirst ? "FIRST" : "LAST"}`);
    const clause = (title: string, parts: string[]): string[] =>
      parts.length > 0 ? [`${title} ${parts.join(", ")}`] : [];
    const clauses = [
      clause("PARTITION BY", spec.partition_by.map(text)),
      clause("ORDER BY", spec.order_by.map(keyText)),
    ];
    return ` OVER (${clauses.flat().join(" ")})`;
  }

  function caseText({ operand, conditions, else_result: otherwise }: Parts): string {
    const arms = conditions.map(({ condition, result }) => {
      const test = operand ? `(${text(operand)} = ${text(condition)})` : text(condition);
      return ` WHEN (${test}) THEN (${text(result)})`;
    });
    return `CASE ${arms.join("")} ELSE ${otherwise ? text(otherwise) : "NULL"} END`;
  }

  function callText({ name, args: { List: list }, filter, over, within_group, null_treatment }: Parts): string {
    const callee = name[0]?.Identifier;
    if (!callee || !list || null_treatment || list.clauses.length + within_group.length > 0) return unknown();
    const title = source.interpolated.has(callee) ? nameText(callee) : folded(callee.value);
    const tail = (filter ? ` FILTER (WHERE ${text(filter)})` : "") + (over ? overText(over) : "");
    const isStar = title === "count" && list.args.every(({ Unnamed }) => Unnamed === "Wildcard");
    if (isStar) return `${over ? "count" : "count_star"}()${tail}`;
    const args = list.args.map(({ Unnamed }) =>
      typeof Unnamed === "object" && Unnamed.Expr ? text(Unnamed.Expr) : unknown(),
    );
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
        if (value.Boolean !== undefined) return `CAST('${value.Boolean ? "t" : "f"}' AS BOOLEAN)`;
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
      case "In":
        return `(${text(expr)} ${body.negated ? "NOT " : ""}IN (${body.target.List?.map(text).join(", ") ?? unknown()}))`;
      case "Like":
      case "ILike":
        if (body.escape_char) return unknown();
        return `(${text(expr)} ${body.negated ? "!" : ""}~~${tag === "Like" ? "" : "*"} ${text(body.pattern)})`;
      case "Case":
        return caseText(body);
      case "Cast": {
        const type = typeof body.data_type === "string" ? body.data_type : Object.keys(body.data_type)[0]!;
        return `${body.kind === "TryCast" ? "TRY_" : ""}CAST(${text(expr)} AS ${TYPES[type] ?? unknown()})`;
      }
      case "Function":
        return callText(body);
      default:
        return unknown();
    }
  }

  const label = text(root);
  return isKnown ? label : undefined;
}
