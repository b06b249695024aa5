import type { Column } from "../../../ir/expr/node.js";
import type { Definition, Join, JoinKey, Plan } from "../../../ir/plan/nodes.js";
import { formatType, type ColumnKind } from "../../../runtime/contract/column-type.js";
import type { Build } from "../build.js";
import { findColumn, withoutDuplicates, type NamedColumns } from "./arguments.js";
import { copyOf, extended, isBigint, isFloat, isNumber } from "./columns.js";
import type { Options } from "./options.js";
import { ALWAYS, type Relation } from "./steps.js";

/** Two columns to compare, with the names that the user knows them by. */
export interface KeyPair extends JoinKey {
  readonly leftName: string;
  readonly rightName: string;
}

export function pairKeys(
  build: Build,
  [left, right]: readonly [Relation, Relation],
  leftNames: readonly unknown[],
  rightNames: readonly unknown[],
): KeyPair[] {
  if (leftNames.length !== rightNames.length) {
    const message = `The left side has ${leftNames.length} keys, but the right side has ${rightNames.length}.`;
    throw build.error("invalidArgument", message, "Name as many keys on each side, in the same order.");
  }
  return leftNames.map((name, index) => ({
    left: findColumn(build, left.columns, name),
    right: findColumn(build, right.columns, rightNames[index]),
    leftName: name as string,
    rightName: rightNames[index] as string,
  }));
}

/** The keys that the options `on`, or `leftOn` and `rightOn`, name. */
export function keysOfOptions(
  build: Build,
  sides: readonly [Relation, Relation],
  options: Pick<Options<"on" | "leftOn" | "rightOn">, "has" | "list">,
): KeyPair[] {
  if (!options.has("on")) return pairKeys(build, sides, options.list("leftOn"), options.list("rightOn"));
  if (options.has("leftOn") || options.has("rightOn")) {
    const suggestion = "List every key in leftOn and rightOn, or rename columns so that on can name them all.";
    throw build.error("invalidArgument", "on cannot be combined with leftOn or rightOn.", suggestion);
  }
  return pairKeys(build, sides, options.list("on"), options.list("on"));
}

export function mismatchedKeys(build: Build, { left, right, leftName, rightName }: KeyPair, problem: string): Error {
  const describe = (name: string, { type }: Column): string => `${JSON.stringify(name)} (${formatType(type)})`;
  return build.error(
    "mismatchedColumns",
    `The keys ${describe(leftName, left)} and ${describe(rightName, right)} ${problem}.`,
    "Give them one type first, as in withColumns((r) => ({ id: Number(r.id) })).",
  );
}

/** A kind that holds the values of both keys exactly. */
export function comparedKind(build: Build, pair: KeyPair): ColumnKind {
  const kinds = [pair.left.type.kind, pair.right.type.kind];
  if (kinds[0] === kinds[1]) return kinds[0]!;
  if (kinds.every(isNumber)) return kinds.some(isFloat) ? "f64" : "int";
  if (kinds.every((kind) => kind.startsWith("u"))) return "u64";
  if (kinds.every((kind) => kind === "i64" || (isNumber(kind) && !isFloat(kind)))) return "i64";
  const areNumeric = kinds.every((kind) => isNumber(kind) || isBigint(kind));
  throw mismatchedKeys(build, pair, areNumeric ? "cannot be compared exactly" : "cannot be compared");
}

/** An inner join of two plans, with the casts that its keys need. */
export function joinOf(build: Build, left: Plan, right: Plan, pairs: readonly KeyPair[]): Join {
  const casts: Record<keyof JoinKey, Definition[]> = { left: [], right: [] };
  const keys = pairs.map((pair): JoinKey => {
    const kind = comparedKind(build, pair);
    const cast = (side: keyof JoinKey): Column => {
      const own = pair[side].type.kind;
      if (isFloat(own) === isFloat(kind) && (own === "u64") === (kind === "u64")) return pair[side];
      casts[side].push(copyOf(pair[side], kind));
      return casts[side].at(-1)!.column;
    };
    return { left: cast("left"), right: cast("right") };
  });
  return { ...productOf(extended(left, casts.left), extended(right, casts.right)), keys };
}

/** Every pair of rows. */
export function productOf(left: Plan, right: Plan): Join {
  const { predicate: condition, checks } = ALWAYS;
  return {
    kind: "join",
    how: "inner",
    left,
    right,
    keys: [],
    matchNulls: false,
    condition,
    checks,
    padded: [],
    ordered: false,
  };
}

export function suffixOf(options: Pick<Options<"suffix">, "get" | "invalid">): string {
  const suffix = options.get("suffix") ?? "_right";
  if (typeof suffix === "string" && suffix !== "" && suffix.isWellFormed()) return suffix;
  throw options.invalid("suffix", 'Give a string that is not empty, such as "_other".');
}

/** The columns of both sides. A right name that the left side has too gets the suffix. */
export function sideBySide(build: Build, left: NamedColumns, right: NamedColumns, suffix: string): NamedColumns {
  const renamed = [...right].map(([name, column]) => [left.has(name) ? name + suffix : name, column] as const);
  return withoutDuplicates(build, [...left, ...renamed]);
}
