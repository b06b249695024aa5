import { and, TRUE } from "../../../ir/expr/build.js";
import type { Column } from "../../../ir/expr/node.js";
import { keyedJoin } from "../../../ir/passes/join-keys.js";
import { partition } from "../../../ir/passes/predicates.js";
import type { Check, Join, Plan } from "../../../ir/plan/nodes.js";
import { schemaOf } from "../../../ir/plan/traverse.js";
import { paddedOf } from "../../frontend/plan/columns.js";
import { productOf } from "../../frontend/plan/join-keys.js";
import { guarded } from "../../frontend/plan/steps.js";
import { Clause } from "../clause.js";
import { coalesced, compare, isTrue, sqlValueOf, type Identifier, type SqlNode } from "../expr/index.js";
import { fieldNamed, refuseUnknown } from "../names.js";
import { valueOfField, withReplaced, type Context, type Field, type Rows } from "../rows.js";
import { decorrelated } from "../subqueries/decorrelate.js";
import { outerColumnsOf } from "../subqueries/free-columns.js";
import { isSameName, type Constraint, type JoinNode } from "../text/ast.js";
import { allowOnly, refuseForm, refuseUnsupported } from "../text/unsupported.js";
import { bindCondition, bindConditions, checkReadsOnly, restricted, type Condition } from "./conditions.js";
import { partsOfName } from "./items.js";

type Kind = "cross" | "inner" | "left" | "right" | "full" | "semi" | "anti";

const KINDS: Readonly<Record<string, Kind>> = {
  ...{ CrossJoin: "cross", Join: "inner", Inner: "inner", Left: "left", LeftOuter: "left", FullOuter: "full" },
  ...{ Right: "right", RightOuter: "right", Semi: "semi", LeftSemi: "semi", Anti: "anti", LeftAnti: "anti" },
};

/** Two columns that USING or NATURAL makes one. */
interface Pair {
  readonly left: Field;
  readonly right: Field;
  readonly site: SqlNode;
}

export function crossed({ source }: Context, left: Rows, right: Rows): Rows {
  return {
    plan: decorrelated(source.build, productOf(left.plan, right.plan)),
    fields: [...left.fields, ...right.fields],
  };
}

function pairsOf({ source }: Context, left: Rows, right: Rows, constraint: Constraint, site: SqlNode): Pair[] {
  const [lefts, rights] = [left, right].map(({ fields }) => fields.filter(({ isMerged }) => !isMerged)) as [
    Field[],
    Field[],
  ];
  const pairOf = (name: Identifier, at: SqlNode): Pair => {
    const on = (fields: Field[]): Field =>
      fieldNamed(source, fields, name.value, at) ?? refuseUnknown(source, fields, [name]);
    return { left: on(lefts), right: on(rights), site: at };
  };
  if (typeof constraint === "object") {
    const pairs = (constraint.Using ?? []).map((name) => pairOf(partsOfName(source, name, 1)[0]!, name));
    return pairs.filter((pair) => pairs.find((other) => other.left === pair.left) === pair);
  }
  if (constraint === "None")
    source.refuse(site, "This join does not say which rows match.", "Add ON or USING, or write CROSS JOIN.");
  const shared = lefts.filter(({ name }) => rights.some((field) => isSameName(field.name, name)));
  if (shared.length === 0)
    source.refuse(site, "The sides of this NATURAL JOIN share no column name.", "Use ON, or write CROSS JOIN.");
  return shared.map(({ name }) => pairOf({ value: name }, site));
}

/** A join whose conditions decide what matches, and so cannot be a filter after it. */
function matching({ source }: Context, how: Join["how"], sides: [Plan, Plan], conditions: readonly Condition[]): Join {
  const checks: Check[] = [];
  for (const condition of conditions) {
    for (const lookup of condition.lookups) {
      const side = [0, 1].find((at) => !lookup.reads.some((column) => schemaOf(sides[1 - at]!).includes(column)));
      if (side === undefined)
        refuseUnsupported(source, condition.node, "A subquery that reads both sides of an outer, semi or anti join");
      sides[side] = lookup.attach(sides[side]!);
    }
    for (const check of condition.checks) {
      const side = condition.isLink ? sides.findIndex((plan) => checkReadsOnly(check, plan)) : -1;
      if (side < 0) checks.push(check);
      else sides[side] = guarded(sides[side]!, [check]);
    }
  }
  const [risky, safe] = partition(conditions, (each) => each.checks.some((check) => checks.includes(check)));
  const condition = and(...safe.map(({ predicate }) => predicate));
  const join = decorrelated(source.build, { ...productOf(...sides), how, condition });
  if (checks.length === 0) return join;
  // The optimizer finds no keys for a join with checks.
  const keyed = keyedJoin(join);
  return {
    ...keyed,
    checks: checks.map((check) => ({ ...check, when: and(keyed.condition, check.when) })),
    condition: and(keyed.condition, ...risky.map(({ predicate }) => predicate)),
  };
}

function outerJoin(context: Context, kind: Kind, left: Rows, right: Rows, conditions: readonly Condition[]): Rows {
  const [kept, other] = kind === "right" ? [right, left] : [left, right];
  const join = matching(context, kind === "full" ? kind : "left", [kept.plan, other.plan], conditions);
  const optional = [...(kind === "full" ? kept.fields : []), ...other.fields];
  const padded = [...new Set(optional.map(({ column }) => column))].map(paddedOf);
  const copies = new Map<Column, Column>(padded.map(({ source, column }) => [source, column]));
  return { plan: { ...join, padded }, fields: withReplaced([...left.fields, ...right.fields], copies) };
}

/** Gives each pair one column, in the place of the left one. `before` are the fields of `rows` as the pairs know them. */
function merged(context: Context, kind: Kind, rows: Rows, before: readonly Field[], pairs: readonly Pair[]): Rows {
  const clause = new Clause(context, { place: "USING", fields: rows.fields }, pairs[0]?.site ?? {});
  const now = (field: Field): Column => rows.fields[before.indexOf(field)]!.column;
  const keyOf = ({ left, right }: Pair): Column => {
    if (kind !== "full") return now(kind === "right" ? right : left);
    const value = coalesced(clause.b, [sqlValueOf(now(left)), sqlValueOf(now(right))]);
    const isNullable = left.column.type.nullable || right.column.type.nullable;
    return clause.b.store(left.name, isNullable ? value : { type: value.type, value: value.value, valid: TRUE });
  };
  const fields = rows.fields.flatMap((field, index): Field[] => {
    const pair = pairs.find(({ left, right }) => left === before[index] || right === before[index]);
    if (!pair) return [field];
    const key = pair.left === before[index] ? [{ name: field.name, column: keyOf(pair) }] : [];
    return [...key, { ...field, isMerged: true }];
  });
  return { plan: clause.appliedTo(rows.plan), fields };
}

export function joined(context: Context, left: Rows, right: Rows, node: JoinNode): Rows {
  const { source } = context;
  allowOnly(source, node, ["relation", "join_operator"]);
  const [tag, constraint] = Object.entries(node.join_operator)[0]!;
  const kind = KINDS[tag] ?? refuseForm(source, node.join_operator, node);
  if (kind === "cross" && constraint === "None") return crossed(context, left, right);
  if ((kind === "right" || kind === "full") && outerColumnsOf(right.plan, left.plan).length > 0)
    refuseUnsupported(source, node, "A right or full join with a subquery that reads the other side");

  const fields = [...left.fields, ...right.fields];
  const sight = { place: "ON", fields };
  const pairs = pairsOf(context, left, right, constraint, node);
  const conditions = [
    ...bindConditions(context, sight, typeof constraint === "object" ? constraint.On : undefined),
    ...pairs.map(({ left: a, right: b, site }) => {
      const clause = new Clause(context, sight, site);
      return bindCondition(clause, site, isTrue(compare(clause.b, "=", valueOfField(a), valueOfField(b))));
    }),
  ];
  if (kind === "semi" || kind === "anti")
    return { plan: matching(context, kind, [left.plan, right.plan], conditions), fields: left.fields };
  const rows =
    kind === "inner" || kind === "cross"
      ? restricted(crossed(context, left, right), conditions)
      : outerJoin(context, kind, left, right, conditions);
  return merged(context, kind, rows, fields, pairs);
}
