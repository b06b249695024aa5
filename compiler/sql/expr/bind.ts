// Turns the parser's expressions into values.
import { int, not, string, TRUE } from "../../../ir/expr/build.js";
import type { Expr } from "../../../ir/expr/node.js";
import { arithmetic, bitwise, negative, type Operator } from "./arithmetic.js";
import type { Binder } from "./binder.js";
import { bindCall } from "./calls.js";
import { castTo, orNullOnFailure } from "./cast.js";
import { firstOf, type Branch } from "./choices.js";
import { argumentAs } from "./coerce.js";
import { both, compare, either, isBetween, isSame, type Comparison } from "./compare.js";
import { applyFunction } from "./functions/index.js";
import { intervalOfCount } from "./intervals.js";
import { like } from "./like.js";
import { literalValue, textOf, wholeNumber } from "./literals.js";
import { isIn } from "./membership.js";
import { fieldNamed, listOf, sliced, structOf, subscripted } from "./nested.js";
import type { Identifier, SqlNode } from "./scope.js";
import { regrouped, variantOf, type Binary } from "./syntax.js";
import { typeNamed } from "./type-names.js";
import { intervalType, TEXT, timestampType, zoneOf } from "./types.js";
import { booleanOf, isFalse, isTrue, negated, NULL, type SqlValue } from "./value.js";

const COMPARISONS: Readonly<Record<string, Comparison>> = {
  Eq: "=",
  NotEq: "<>",
  Lt: "<",
  LtEq: "<=",
  Gt: ">",
  GtEq: ">=",
};
const OPERATORS: Readonly<Record<string, Operator>> = {
  Plus: "+",
  Minus: "-",
  Multiply: "*",
  Divide: "/",
  DuckIntegerDivide: "//",
  Modulo: "%",
};
const BIT_OPERATORS: Readonly<Record<string, Parameters<typeof bitwise>[1]>> = {
  BitwiseAnd: "bitAnd",
  BitwiseOr: "bitOr",
  PGBitwiseShiftLeft: "shl",
  PGBitwiseShiftRight: "shr",
};
/** Operators that are functions by another name. */
const CALLED: Readonly<Record<string, string>> = {
  StringConcat: "||",
  BitwiseXor: "power",
  PGRegexMatch: "regexp_full_match",
};

const truthValueOf = (b: Binder, node: SqlNode): SqlValue =>
  b.at(node, () => argumentAs(b, b.bind(node), "boolean", "A condition"));
const negatedIf = (isNegated: boolean, a: SqlValue): SqlValue => (isNegated ? negated(a) : a);

function unsupported(b: Binder, what: string): never {
  return b.refuse(
    `This ${what} is not supported.`,
    "See docs/sql-functions.md, or call a TypeScript function: ${f}(x).",
    "unsupportedSyntax",
  );
}

function binary(b: Binder, { left, op, right }: Binary): SqlValue {
  const [name] = variantOf(op);
  if (name === "And" || name === "Or") {
    const first = truthValueOf(b, left);
    const second = b.within(not(name === "And" ? isFalse(first) : isTrue(first)), () => truthValueOf(b, right));
    return (name === "And" ? both : either)(first, second);
  }
  const [x, y] = [b.bind(left), b.bind(right)];
  if (COMPARISONS[name]) return compare(b, COMPARISONS[name], x, y);
  if (OPERATORS[name]) return arithmetic(b, OPERATORS[name], x, y);
  if (BIT_OPERATORS[name]) return bitwise(b, BIT_OPERATORS[name], [x, y]);
  if (name === "PGRegexNotMatch") return negated(applyFunction(b, "regexp_full_match", [x, y]));
  return CALLED[name] ? applyFunction(b, CALLED[name], [x, y]) : unsupported(b, "operator");
}

function unary(b: Binder, { op, expr }: { op: string; expr: SqlNode }): SqlValue {
  if (op === "Not") return negated(truthValueOf(b, expr));
  if (op === "Minus") return negative(b, b.bind(expr));
  if (op === "Plus") return argumentAs(b, b.bind(expr), "number", "The operand of +");
  return op === "BitwiseNot" ? bitwise(b, "bitXor", [b.bind(expr), wholeNumber(int(-1))]) : unsupported(b, "operator");
}

function named(b: Binder, names: readonly Identifier[], node: SqlNode): SqlValue {
  const { value, used } = b.scope.column(names, node, b);
  return names.slice(used).reduce((struct, name) => fieldNamed(b, struct, name.value), value);
}

function accessed(
  b: Binder,
  { root, access_chain: chain }: { root: SqlNode; access_chain: SqlNode[] },
  node: SqlNode,
): SqlValue {
  const nameIn = (step: SqlNode): Identifier | undefined =>
    (step as { Dot?: { Identifier?: Identifier } }).Dot?.Identifier;
  // Leading names may be those of a table and its column.
  const start = nameIn({ Dot: root });
  const others = chain.findIndex((step) => !nameIn(step));
  const leading = start ? chain.slice(0, others < 0 ? undefined : others).map((step) => nameIn(step)!) : [];
  return chain.slice(leading.length).reduce<SqlValue>(
    (a, step) => {
      const [tag, subscript] = variantOf(step);
      if (tag === "Dot") return fieldNamed(b, a, (nameIn(step) ?? unsupported(b, "call")).value);
      const [, parts] =
        variantOf<Partial<Record<"index" | "lower_bound" | "upper_bound" | "stride", SqlNode>>>(subscript);
      if (parts.index) return subscripted(b, a, b.bind(parts.index));
      if (parts.stride) unsupported(b, "step of a slice");
      const end = (given: SqlNode | undefined, usual: number): SqlValue =>
        given ? b.bind(given) : wholeNumber(int(usual));
      return sliced(b, a, end(parts.lower_bound, 1), end(parts.upper_bound, -1));
    },
    leading.length > 0 ? named(b, [start!, ...leading], node) : b.bind(root),
  );
}

interface Case {
  readonly operand?: SqlNode;
  readonly conditions: readonly { readonly condition: SqlNode; readonly result: SqlNode }[];
  readonly else_result?: SqlNode;
}

function caseOf(b: Binder, { operand, conditions, else_result: otherwise }: Case): SqlValue {
  const subject = operand && b.bind(operand);
  const arms = conditions.map(({ condition, result }): Branch => () => {
    const test = subject ? isTrue(compare(b, "=", subject, b.bind(condition))) : b.condition(condition);
    return [test, b.within(test, () => b.bind(result))];
  });
  return firstOf(b, [...arms, () => [TRUE, otherwise ? b.bind(otherwise) : NULL]]);
}

function cast(
  b: Binder,
  { kind, expr, data_type: name }: { kind: string; expr: SqlNode; data_type: unknown },
): SqlValue {
  const [given, written] = [b.bind(expr), typeNamed(b, name)];
  const type = zoneOf(written) ? timestampType("us", zoneOf(given.type) ?? zoneOf(written)) : written;
  const mayGiveNull = kind === "TryCast" || kind === "SafeCast";
  // Quoted text that cannot be cast fails the build only if every row would get to it.
  const a = given.literal === "text" && (mayGiveNull || b.path !== TRUE) ? castTo(b, given, TEXT) : given;
  return mayGiveNull ? orNullOnFailure(b, () => castTo(b, a, type)) : castTo(b, a, type);
}

type Operands<Required extends string, Optional extends string = never> = Record<Required, SqlNode> &
  Partial<Record<Optional, SqlNode>> & { readonly negated: boolean };

const bindAll = (b: Binder, ...nodes: (SqlNode | undefined)[]): SqlValue[] =>
  nodes.flatMap((node) => (node ? [b.bind(node)] : []));

const liking =
  (ignoresCase: boolean) =>
  (b: Binder, node: Operands<"expr" | "pattern", "escape_char" | "any">): SqlValue =>
    node.any
      ? unsupported(b, "form of LIKE")
      : negatedIf(node.negated, like(b, bindAll(b, node.expr, node.pattern, node.escape_char), ignoresCase));

const rounding =
  (name: string) =>
  (b: Binder, { expr, field }: Operands<"expr" | "field">): SqlValue =>
    variantOf<string>(field)[1] === "NoDateTime"
      ? applyFunction(b, name, [b.bind(expr)])
      : unsupported(b, `form of ${name}`);

function unitNamed(field: unknown): string {
  const [tag, custom] = variantOf<Identifier>(field);
  return tag === "Custom" ? custom.value : tag;
}

const FORMS: Readonly<Record<string, (b: Binder, content: never, node: SqlNode) => SqlValue>> = {
  Identifier: (b, name: Identifier, node) => named(b, [name], node),
  CompoundIdentifier: named,
  CompoundFieldAccess: accessed,
  Nested: (b, inner: SqlNode) => b.bind(inner),
  Value: (b, { value }: Operands<"value">) => literalValue(b, value),
  TypedString: (b, node: { data_type: unknown; value: Operands<"value"> }) =>
    castTo(b, literalValue(b, node.value.value), typeNamed(b, node.data_type)),
  Interval(b, node: Operands<"value", "leading_field" | "last_field">) {
    if (node.last_field) unsupported(b, "form of INTERVAL");
    const length = b.bind(node.value);
    return node.leading_field
      ? intervalOfCount(b, length, unitNamed(node.leading_field))
      : castTo(b, length, intervalType("us"));
  },
  Array: (b, { elem }: { elem: SqlNode[] }) =>
    listOf(
      b,
      elem.map((each) => b.bind(each)),
    ),
  Tuple: (b, parts: SqlNode[]) =>
    structOf(
      b,
      parts.map((part, at) => [`v${at + 1}`, b.bind(part)]),
    ),
  Dictionary: (b, fields: { key: Identifier; value: SqlNode }[]) =>
    structOf(
      b,
      fields.map(({ key, value }) => [key.value, b.bind(value)]),
    ),
  BinaryOp: (b, _, node) => binary(b, regrouped(node)),
  UnaryOp: unary,
  IsNull: (b, a: SqlNode) => booleanOf(not(b.bind(a).valid)),
  IsNotNull: (b, a: SqlNode) => booleanOf(b.bind(a).valid),
  IsUnknown: (b, a: SqlNode) => booleanOf(not(truthValueOf(b, a).valid)),
  IsNotUnknown: (b, a: SqlNode) => booleanOf(truthValueOf(b, a).valid),
  IsTrue: (b, a: SqlNode) => booleanOf(b.condition(a)),
  IsNotTrue: (b, a: SqlNode) => booleanOf(not(b.condition(a))),
  IsFalse: (b, a: SqlNode) => booleanOf(isFalse(truthValueOf(b, a))),
  IsNotFalse: (b, a: SqlNode) => booleanOf(not(isFalse(truthValueOf(b, a)))),
  IsDistinctFrom: (b, [x, y]: [SqlNode, SqlNode]) => booleanOf(not(isSame(b, b.bind(x), b.bind(y)))),
  IsNotDistinctFrom: (b, [x, y]: [SqlNode, SqlNode]) => booleanOf(isSame(b, b.bind(x), b.bind(y))),
  In(b, node: Operands<"expr" | "target">) {
    const [tag, items] = variantOf<SqlNode[] | SqlNode>(node.target);
    if (tag !== "List" && tag !== "Expr") unsupported(b, "form of IN");
    return negatedIf(
      node.negated,
      isIn(
        b,
        b.bind(node.expr),
        [items].flat().map((item) => b.bind(item)),
      ),
    );
  },
  Between: (b, node: Operands<"expr" | "low" | "high">) =>
    negatedIf(node.negated, isBetween(b, b.bind(node.expr), b.bind(node.low), b.bind(node.high))),
  Like: liking(false),
  ILike: liking(true),
  SimilarTo: (b, node: Operands<"expr" | "pattern">) =>
    negatedIf(node.negated, applyFunction(b, "regexp_full_match", bindAll(b, node.expr, node.pattern))),
  Case: caseOf,
  Cast: cast,
  Extract: (b, { field, expr }: Operands<"field" | "expr">) =>
    applyFunction(b, "date_part", [textOf(string(unitNamed(field))), b.bind(expr)]),
  AtTimeZone: (b, node: Operands<"timestamp" | "time_zone">) =>
    applyFunction(b, "timezone", bindAll(b, node.time_zone, node.timestamp)),
  Substring(
    b,
    { expr, substring_from: from, substring_for: count }: Operands<"expr", "substring_from" | "substring_for">,
  ) {
    return applyFunction(b, "substring", [
      b.bind(expr),
      from ? b.bind(from) : wholeNumber(int(1)),
      ...bindAll(b, count),
    ]);
  },
  Trim(b, node: Operands<"expr", "trim_what"> & { trim_where?: string; trim_characters?: SqlNode[] }) {
    const name = node.trim_where === "Leading" ? "ltrim" : node.trim_where === "Trailing" ? "rtrim" : "trim";
    return applyFunction(b, name, bindAll(b, node.expr, node.trim_what, ...(node.trim_characters ?? [])));
  },
  Position: (b, node: Operands<"expr" | "in">) => applyFunction(b, "strpos", bindAll(b, node.in, node.expr)),
  Ceil: rounding("ceil"),
  Floor: rounding("floor"),
  Function: bindCall,
};

export function bindNode(b: Binder, node: SqlNode): SqlValue {
  const [tag, content] = variantOf(node);
  return (FORMS[tag] ?? unsupported(b, "expression"))(b, content, node);
}

export const bindCondition = (b: Binder, node: SqlNode): Expr => isTrue(truthValueOf(b, node));
