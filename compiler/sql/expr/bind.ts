// Turns the parser's expressions into values.
import { FALSE, int, not, string, TRUE } from "../../../ir/expr/build.js";
import type { Expr } from "../../../ir/expr/node.js";
import { accessed, named } from "./access.js";
import type { Binder } from "./binder.js";
import { bindCall } from "./calls.js";
import { castTo, orNullOnFailure } from "./cast.js";
import { chosen, firstOf, type Branch } from "./choices.js";
import { argumentAs } from "./coerce.js";
import { compare, isBetween, isSame } from "./compare.js";
import { applyFunction } from "./functions/index.js";
import { intervalOfCount } from "./intervals.js";
import { like } from "./like.js";
import { literalValue, textOf, wholeNumber } from "./literals.js";
import { isIn } from "./membership.js";
import { listOf, structOf } from "./nested.js";
import { binary, truthValueOf, unary, unsupported } from "./operators.js";
import type { Identifier, SqlNode } from "./scope.js";
import { regrouped, variantOf } from "./syntax.js";
import { typeNamed } from "./type-names.js";
import { intervalType, TEXT, timestampType, zoneOf } from "./types.js";
import { booleanOf, isFalse, isTrue, negated, NULL, type SqlValue } from "./value.js";

const negatedIf = (isNegated: boolean, a: SqlValue): SqlValue => (isNegated ? negated(a) : a);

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

/** `= ANY` of a list is IN, and `<> ALL` is NOT IN. A null list has no elements. */
const quantified =
  (op: "Eq" | "NotEq") =>
  (b: Binder, node: Operands<"left" | "right"> & { compare_op: unknown }): SqlValue => {
    if (node.compare_op !== op) unsupported(b, "comparison with a list");
    const list = argumentAs(b, b.bind(node.right), "list", "What ANY or ALL searches");
    return negatedIf(op === "NotEq", chosen(list.valid, isIn(b, b.bind(node.left), [list]), booleanOf(FALSE)));
  };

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
  Interval(b, node: Operands<"value", "leading_field" | "last_field" | "leading_precision">) {
    if (node.last_field || typeof node.leading_precision === "number") unsupported(b, "form of INTERVAL");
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
  AnyOp: quantified("Eq"),
  AllOp: quantified("NotEq"),
  SimilarTo: (b, node: Operands<"expr" | "pattern", "escape_char">) =>
    node.escape_char
      ? unsupported(b, "form of SIMILAR TO")
      : negatedIf(node.negated, applyFunction(b, "regexp_full_match", bindAll(b, node.expr, node.pattern))),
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
