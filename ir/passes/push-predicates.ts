import { and, FALSE } from "../expr/build.js";
import type { Column, Expr } from "../expr/node.js";
import { columnsOf, hasLoop, postOrder } from "../expr/traverse.js";
import { inliner } from "../pipeline/flow.js";
import type { Join, Plan, Project, Query } from "../plan/nodes.js";
import { mapInputs, mapTrees, schemaOf } from "../plan/traverse.js";
import type { Pass } from "../verify.js";
import { canThrow } from "./effects.js";
import {
  filtered,
  isCheap,
  matchingSides,
  partition,
  readsOnly,
  renamer,
  respectsKeyEquality,
  split,
  type Side,
} from "./predicates.js";

/** A predicate grows with each column that is substituted, and what it computes may be computed again later. */
const MOST_SUBSTITUTED_NODES = 200;

/** For a node with one input, which lets by the predicates that `passes`. */
function pushPast(plan: Plan, predicates: readonly Expr[], passes: (predicate: Expr) => boolean): Plan {
  const [below, above] = partition(predicates, passes);
  return filtered(
    mapInputs(plan, (input) => pushInto(input, below)),
    above,
  );
}

/** A predicate on the keys alone drops whole groups, so the other groups do not change. */
function pushPastGroups(plan: Plan, predicates: readonly Expr[], keys: readonly Column[]): Plan {
  return pushPast(plan, predicates, (each) => keys.length > 0 && readsOnly(each, keys) && respectsKeyEquality(each));
}

function pushPastProject(plan: Project, predicates: readonly Expr[]): Plan {
  const read = columnsOf(predicates);
  const cheap = plan.define.filter(({ column, value, valid }) => read.has(column) && isCheap(value, valid));
  const known = [...plan.keep, ...cheap.map(({ column }) => column)];
  const [below, above] = partition(predicates, (each) =>
    readsOnly(each, postOrder([each]).length > MOST_SUBSTITUTED_NODES ? plan.keep : known),
  );
  return filtered({ ...plan, input: pushInto(plan.input, split(...below.map(inliner(cheap)))) }, above);
}

function pushPastJoin(plan: Join, predicates: readonly Expr[]): Plan {
  const [incoming, above] = partition(
    predicates,
    (each) => plan.how === "inner" || (plan.how !== "full" && readsOnly(each, schemaOf(plan.left))),
  );
  const isOn = (side: Side, each: Expr): boolean => !hasLoop([each]) && readsOnly(each, schemaOf(plan[side]));
  const conditions = split(plan.condition, ...(plan.how === "inner" ? incoming : []));
  const movedTo = (side: Side): Expr[] =>
    matchingSides(plan).includes(side) ? conditions.filter((each) => isOn(side, each)) : [];
  const [left, right] = [movedTo("left"), movedTo("right")];
  return filtered(
    {
      ...plan,
      left: pushInto(plan.left, plan.how === "inner" ? left : [...left, ...incoming]),
      right: pushInto(plan.right, right),
      condition: and(...conditions.filter((each) => !left.includes(each) && !right.includes(each))),
    },
    above,
  );
}

/** The plan with its filters, and `predicates` on its result, each as early as it can be. None of those has a loop. */
export function pushInto(plan: Plan, predicates: readonly Expr[]): Plan {
  if (canThrow(plan)) return pushPast(plan, predicates, () => false);
  switch (plan.kind) {
    case "filter": {
      // A loop may not end on a row that an earlier step drops, so it stays behind them all.
      const [looping, movable] = partition(split(plan.predicate), (each) => hasLoop([each]));
      const all = split(...movable, ...predicates);
      return filtered(pushInto(plan.input, all.includes(FALSE) ? [FALSE] : all), looping);
    }
    case "project":
      return pushPastProject(plan, predicates);
    case "join":
      return pushPastJoin(plan, predicates);
    case "aggregate":
      return pushPastGroups(plan, predicates, plan.keys);
    case "window":
      return pushPastGroups(plan, predicates, plan.partitionBy);
    case "sort":
      return pushPast(plan, predicates, () => plan.limit === undefined);
    case "number":
      return pushPast(plan, predicates, (each) => !plan.dense && readsOnly(each, schemaOf(plan.input)));
    case "repeat":
      return pushPast(plan, predicates, (each) => readsOnly(each, plan.keep));
    case "concat": {
      const parts = plan.parts.map(({ input, columns }) => ({
        columns,
        input: pushInto(input, split(...predicates.map(renamer(plan.columns, columns)))),
      }));
      return { ...plan, parts };
    }
    default:
      return pushPast(plan, predicates, () => false);
  }
}

/** Drops rows as early as possible, but never before a step that could throw for them. */
export const pushPredicates: Pass<Query> = {
  name: "push-predicates",
  run: (query) => mapTrees(query, (tree) => pushInto(tree, [])),
};
