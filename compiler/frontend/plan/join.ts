import { or, select, TRUE } from "../../../ir/expr/build.js";
import type { Column } from "../../../ir/expr/node.js";
import type { Definition, Join, Padded, Plan } from "../../../ir/plan/nodes.js";
import type { JoinKind } from "../../dsl/join.js";
import type { Build } from "../build.js";
import { apartFrom, commonType, define, pad, validOf, valueAs } from "./columns.js";
import { joinOf, keyNamesOf, mismatchedKeys, pairKeys, sideBySide, suffixOf, type KeyPair } from "./join-keys.js";
import { withUniqueKeys } from "./join-validation.js";
import { Options } from "./options.js";
import { ALWAYS, conditionOf, filtered, guarded, project, type Lambda, type Relation } from "./steps.js";

const KINDS: readonly JoinKind[] = ["inner", "left", "right", "full", "semi", "anti", "cross"];
const OPTIONS = ["on", "leftOn", "rightOn", "how", "where", "suffix", "validate", "matchNulls"] as const;

type JoinOptions = Options<(typeof OPTIONS)[number]>;

function checkKeyCount(build: Build, how: JoinKind, keys: readonly KeyPair[], options: JoinOptions): void {
  if (how === "cross" && keys.length > 0) {
    throw build.error("invalidArgument", "A cross join takes no keys.", 'Leave them out, or write how: "inner".');
  }
  if (how !== "cross" && keys.length === 0 && !options.has("where")) {
    const suggestion = 'Give on, or leftOn and rightOn, or where. For every pair of rows, write how: "cross".';
    throw build.error("invalidArgument", "This join does not say which rows match.", suggestion);
  }
  if (keys.length === 0 && options.has("validate")) {
    throw build.error("invalidArgument", "validate checks keys, but this join has none.", "Leave validate out.");
  }
}

/** The plan of one side, with the check that the option `validate` asks of it. */
function validated(
  build: Build,
  side: "left" | "right",
  { plan }: Relation,
  pairs: readonly KeyPair[],
  options: JoinOptions,
): Plan {
  const shape = options.choice("validate", ["1:1", "m:1", "1:m"]);
  if (shape?.at(side === "left" ? 0 : -1) !== "1") return plan;
  const keys = new Map(pairs.map((pair) => [pair[`${side}Name`], pair[side]]));
  const claim = `The join is declared ${shape}, but its ${side} side`;
  return withUniqueKeys(build, plan, keys, { claim, matchNulls: options.flag("matchNulls") });
}

/** The key of whichever side has a row. */
function coalesce(build: Build, pair: KeyPair, left: Column, right: Column): Definition {
  const type = commonType(left.type, right.type);
  if (!type) throw mismatchedKeys(build, pair, "cannot become the one column that a full join makes of them");
  const value = select(validOf(left), valueAs(left, type), valueAs(right, type));
  const isNullable = pair.left.type.nullable || pair.right.type.nullable;
  return define(pair.leftName, type, value, isNullable ? or(validOf(left), validOf(right)) : TRUE);
}

function shaped(join: Join, how: JoinKind, padded: readonly Padded[]): Plan {
  if (how === "right") {
    const keys = join.keys.map(({ left, right }) => ({ left: right, right: left }));
    return { ...join, how: "left", left: join.right, right: join.left, keys, padded };
  }
  if (how !== "inner" && how !== "cross") return { ...join, how, padded };
  if (join.checks.length === 0) return join;
  // Without checks of its own, the join may still be reordered.
  return filtered(guarded({ ...join, condition: TRUE, checks: [] }, join.checks), join.condition);
}

/** What the options `where` and `matchNulls` say. */
export function matchingOf(
  left: Relation,
  right: Relation,
  options: Pick<Options<"where" | "matchNulls">, "has" | "get" | "flag">,
  lambdaOf: (fn: unknown) => Lambda,
): Pick<Join, "condition" | "checks" | "matchNulls"> {
  const where = options.has("where")
    ? conditionOf(lambdaOf(options.get("where")), left.columns, right.columns)
    : ALWAYS;
  return { condition: where.predicate, checks: where.checks, matchNulls: options.flag("matchNulls") };
}

export function joinStep(
  build: Build,
  left: Relation,
  other: Relation,
  given: unknown,
  lambdaOf: (fn: unknown) => Lambda,
): Relation {
  const options = new Options(build, "join", OPTIONS, given);
  const how = options.choice("how", KINDS) ?? "inner";
  const suffix = suffixOf(options);
  const right = apartFrom([left.plan], other);
  const pairs = pairKeys(build, left, right, keyNamesOf(build, options, left, right));
  checkKeyCount(build, how, pairs, options);

  const leftPlan = validated(build, "left", left, pairs, options);
  const rightPlan = validated(build, "right", right, pairs, options);
  const join = { ...joinOf(build, leftPlan, rightPlan, pairs), ...matchingOf(left, right, options, lambdaOf) };
  if (how === "semi" || how === "anti") return project(shaped(join, how, []), left.columns);

  const first = how === "right" || how === "full" ? pad(left.columns) : { ...left, padded: [] };
  const second = how === "left" || how === "full" ? pad(right.columns) : { ...right, padded: [] };
  const [firstColumns, secondColumns] = [new Map(first.columns), new Map(second.columns)];
  const coalesced: Definition[] = [];
  for (const pair of options.has("on") ? pairs : []) {
    const name = pair.leftName;
    if (!secondColumns.delete(name)) continue;
    if (how === "right") firstColumns.set(name, pair.right);
    if (how !== "full") continue;
    coalesced.push(coalesce(build, pair, first.columns.get(name)!, second.columns.get(name)!));
    firstColumns.set(name, coalesced.at(-1)!.column);
  }
  const plan = shaped(join, how, [...first.padded, ...second.padded]);
  return project(plan, sideBySide(build, firstColumns, secondColumns, suffix), coalesced);
}
