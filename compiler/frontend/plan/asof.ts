// An as-of join stacks the rows of both sides, fills the right side's columns along the key, and keeps the left rows.
import { and, call, FALSE, float, not, or, readColumn, select, TRUE } from "../../../ir/expr/build.js";
import { newColumn, type Column, type Expr } from "../../../ir/expr/node.js";
import type { Definition } from "../../../ir/plan/nodes.js";
import { windowType, type WindowFunction } from "../../../ir/plan/operators/window.js";
import type { Build } from "../build.js";
import { compareNumeric } from "../lambda/compare.js";
import { checkName, expandKeys, type NamedColumns } from "./arguments.js";
import { copyOf, define, extended, isFloat, validOf } from "./columns.js";
import { stacked } from "./concat.js";
import { comparedType, keyNamesOf, mismatchedKeys, pairKeys, sideBySide, suffixOf, type KeyPair } from "./join-keys.js";
import { callPosition } from "./measures.js";
import { Options } from "./options.js";
import { ascending } from "./row-order.js";
import { filtered, project, type Relation } from "./steps.js";
import { quantityOf, toleranceOf } from "./tolerance.js";

const OPTIONS = ["on", "leftOn", "rightOn", "by", "direction", "tolerance", "suffix"] as const;
const FILLS = {
  backward: ["forwardFill"],
  forward: ["backwardFill"],
  nearest: ["forwardFill", "backwardFill"],
} as const;

type AsofOptions = Options<(typeof OPTIONS)[number]>;
type Side = "left" | "right";

/** The closest right row in one direction. */
interface Candidate {
  readonly functions: readonly WindowFunction[];
  readonly exists: Expr;
  readonly distance: Expr;
  /** By the names of the right side. */
  readonly columns: NamedColumns;
}

function distanceOf(earlier: Column, later: Column): Expr {
  const [from, to] = [earlier, later].map((column) => quantityOf(readColumn(column), column)) as [Expr, Expr];
  // Equal infinities are no distance apart.
  return from.type === "float" ? select(call("eq", from, to), float(0), call("fsub", to, from)) : call("sub", to, from);
}

/** Null and NaN are close to nothing. */
function isOrdered(key: Column): Expr {
  return and(validOf(key), isFloat(key.type.kind) ? call("eq", readColumn(key), readColumn(key)) : TRUE);
}

/** The ordered key, then those that must be equal. */
function keysOf(build: Build, left: Relation, right: Relation, options: AsofOptions): [KeyPair, ...KeyPair[]] {
  const [on, ...extra] = pairKeys(build, left, right, keyNamesOf(build, options, left, right));
  if (!on || extra.length > 0) {
    const suggestion = "Name it with on, or with leftOn and rightOn. Keys that must be equal go in by.";
    throw build.error("invalidArgument", "joinAsof takes exactly one ordered key.", suggestion);
  }
  const { kind } = comparedType(build, on);
  if (kind === "string" || kind === "bool") {
    throw mismatchedKeys(
      build,
      on,
      "have no distance",
      "Use a number, bigint, date, time or decimal of up to 18 digits, and put other keys in by.",
    );
  }
  const names = expandKeys(build, left.columns, options.list("by")).map((name) => checkName(build, name, "column"));
  return [
    on,
    ...pairKeys(
      build,
      left,
      right,
      names.map((name) => [name, name]),
    ),
  ];
}

const keyName = (index: number): string => `key ${index}`;
const carriedName = (side: Side, name: string): string => `${side}.${name}`;

/** One side's part of the stack: its keys in the types that both sides share, and its own columns. */
function partOf(build: Build, side: Side, { plan, columns }: Relation, pairs: readonly KeyPair[]): Relation {
  const keys = pairs.map((pair) => copyOf(pair[side], comparedType(build, pair)));
  const named = [
    ...keys.map(({ column }, index) => [keyName(index), column] as const),
    ...[...columns].map(([name, column]) => [carriedName(side, name), column] as const),
  ];
  // Only right rows have this one, so it tells the sides apart.
  if (side === "right") named.push(["offered", keys[0]!.column]);
  return { plan: extended(plan, keys), columns: new Map(named) };
}

function candidateOf(
  build: Build,
  stack: NamedColumns,
  names: readonly string[],
  name: "forwardFill" | "backwardFill",
): Candidate {
  const [key, second] = [stack.get(keyName(0))!, stack.get("offered")!];
  const position = callPosition(build);
  const fill = (argument: Column): WindowFunction => {
    const filling = { name, argument, second, position };
    return { ...filling, column: newColumn(argument.name, windowType(filling)!) };
  };
  const found = fill(second);
  const fills = names.map((each) => fill(stack.get(carriedName("right", each))!));
  return {
    functions: [found, ...fills],
    exists: and(isOrdered(key), validOf(found.column)),
    distance: name === "forwardFill" ? distanceOf(found.column, key) : distanceOf(key, found.column),
    columns: new Map(names.map((each, index) => [each, fills[index]!.column])),
  };
}

/** The right side's column `name`, from the closer candidate, or the first of two that are equally close. */
function chosen(
  name: string,
  [first, second = first]: readonly [Candidate, ...Candidate[]],
  tolerance: Expr | undefined,
): Definition {
  const isCloser = and(second.exists, or(not(first.exists), call("lt", second.distance, first.distance)));
  const pick = (part: (candidate: Candidate) => Expr): Expr =>
    select(second === first ? FALSE : isCloser, part(second), part(first));
  const isNear = tolerance
    ? compareNumeric(
        "le",
        pick(({ distance }) => distance),
        tolerance,
      )
    : TRUE;
  const valid = and(
    isNear,
    pick(({ exists, columns }) => and(exists, validOf(columns.get(name)!))),
  );
  return define(
    name,
    first.columns.get(name)!.type,
    pick(({ columns }) => readColumn(columns.get(name)!)),
    valid,
  );
}

export function asofStep(build: Build, left: Relation, right: Relation, given: unknown): Relation {
  const options = new Options(build, "joinAsof", OPTIONS, given);
  const direction = options.choice("direction", ["backward", "forward", "nearest"]) ?? "backward";
  const pairs = keysOf(build, left, right, options);
  const [on, ...by] = pairs;
  const tolerance = toleranceOf(build, options, comparedType(build, on));
  const merged = (options.has("on") ? pairs : by).map(({ rightName }) => rightName);
  const names = [...right.columns.keys()].filter((name) => !merged.includes(name));

  const matchable = filtered(right.plan, and(isOrdered(on.right), ...by.map((pair) => validOf(pair.right))));
  const parts = [partOf(build, "right", { ...right, plan: matchable }, pairs), partOf(build, "left", left, pairs)];
  // Ties stay in the order of the stack, and a fill must reach a right row with an equal key.
  const stack = stacked(build, direction === "forward" ? parts.reverse() : parts);
  const stackedAs = (name: string): Column => stack.columns.get(name)!;
  const candidates = FILLS[direction].map((fill) => candidateOf(build, stack.columns, names, fill));
  const plan = filtered(
    {
      kind: "window",
      input: stack.plan,
      partitionBy: by.map((_, index) => stackedAs(keyName(index + 1))),
      orderBy: [ascending(stackedAs(keyName(0)))],
      functions: candidates.flatMap(({ functions }) => functions),
    },
    not(validOf(stackedAs("offered"))),
  );

  const kept = [...left.columns].map(([name, { type }]) => {
    const carried = stackedAs(carriedName("left", name));
    return define(name, type, readColumn(carried), type.nullable ? validOf(carried) : TRUE);
  });
  const added = names.map((name) => chosen(name, candidates as [Candidate], tolerance));
  const byName = (definitions: readonly Definition[]): NamedColumns =>
    new Map(definitions.map(({ column }) => [column.name, column]));
  return project(plan, sideBySide(build, byName(kept), byName(added), suffixOf(options)), [...kept, ...added]);
}
