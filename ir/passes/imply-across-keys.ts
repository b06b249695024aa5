import { readColumn } from "../expr/build.js";
import type { Column, Expr } from "../expr/node.js";
import { columnsOf } from "../expr/traverse.js";
import type { Join, Plan, Query } from "../plan/nodes.js";
import { inputsOf, mapInputs, mapTrees, schemaOf } from "../plan/traverse.js";
import type { Pass } from "../verify.js";
import {
  isCheap,
  matchingSides,
  readsOnly,
  renamer,
  respectsKeyEquality,
  sourceOf,
  split,
  type Side,
} from "./predicates.js";
import { pushInto } from "./push-predicates.js";

const known = new WeakMap<Plan, readonly Expr[]>();

function isPortable(predicate: Expr): boolean {
  return columnsOf([predicate]).size === 1 && isCheap(predicate) && respectsKeyEquality(predicate);
}

/** What is known of the column `from` in a plan, said of `to`. */
function carried(plan: Plan, from: Column, to: Column): Expr[] {
  const facts = factsOf(plan).filter((fact) => fact !== readColumn(from, "valid") && readsOnly(fact, [from]));
  return split(...facts.map(renamer([from], [to])));
}

/** What a row of one side must satisfy to have the keys of any row of the other. */
function requiredOf(join: Join, side: Side): Expr[] {
  if (!matchingSides(join).includes(side)) return [];
  const other = side === "left" ? "right" : "left";
  return join.keys.flatMap((key) => carried(join[other], key[other], key[side]));
}

function ownFacts(plan: Plan): Expr[] {
  if (plan.kind === "filter") return split(plan.predicate);
  if (plan.kind === "join") return [...requiredOf(plan, "left"), ...requiredOf(plan, "right")];
  if (plan.kind !== "project") return [];
  return plan.define.flatMap((definition) => {
    const source = sourceOf(definition);
    return source ? carried(plan.input, source, definition.column) : [];
  });
}

/** Cheap conditions, each on one column, that hold for every row of a plan. */
function factsOf(plan: Plan): readonly Expr[] {
  if (!known.has(plan)) {
    const facts = new Set([...inputsOf(plan).flatMap(factsOf), ...ownFacts(plan).filter(isPortable)]);
    known.set(
      plan,
      [...facts].filter((fact) => readsOnly(fact, schemaOf(plan))),
    );
  }
  return known.get(plan)!;
}

function imply(plan: Plan): Plan {
  if (plan.kind !== "join") return mapInputs(plan, imply);
  const narrowed = (side: Side): Plan => {
    const news = requiredOf(plan, side).filter((each) => !factsOf(plan[side]).includes(each));
    return imply(news.length > 0 ? pushInto(plan[side], split(...news)) : plan[side]);
  };
  return { ...plan, left: narrowed("left"), right: narrowed("right") };
}

/** A filter on one side's key also goes to the other side, whose other rows could not match. */
export const implyAcrossKeys: Pass<Query> = {
  name: "imply-across-keys",
  run: (query) => mapTrees(query, imply),
};
