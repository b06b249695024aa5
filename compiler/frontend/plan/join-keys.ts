import { newColumn, type Column } from "../../../ir/expr/node.js";
import type { Definition, Join, JoinKey, Plan } from "../../../ir/plan/nodes.js";
import { formatType, type ColumnKind } from "../../../runtime/contract/column-type.js";
import type { Build } from "../build.js";
import { checkName, findColumn, withoutDuplicates, type NamedColumns } from "./arguments.js";
import { copyOf, extended, isBigint, isFloat, isNumber } from "./columns.js";
import type { Options } from "./options.js";
import { ALWAYS, type Relation } from "./steps.js";

export type NamePair = readonly [left: string, right: string];

/** Two columns to compare, with the names that the user knows them by. */
export interface KeyPair extends JoinKey {
  readonly leftName: string;
  readonly rightName: string;
}

type KeyOptions = Pick<Options<"on" | "leftOn" | "rightOn">, "has" | "list">;

/** The names of each key on both sides, from the options `on`, or `leftOn` and `rightOn`. */
export function keyNamesOf(build: Build, options: KeyOptions): NamePair[] {
  if (options.has("on") && (options.has("leftOn") || options.has("rightOn"))) {
    const suggestion = "List every key in leftOn and rightOn, or rename columns so that on can name them all.";
    throw build.error("invalidArgument", "on cannot be combined with leftOn or rightOn.", suggestion);
  }
  const left = options.list(options.has("on") ? "on" : "leftOn");
  const right = options.list(options.has("on") ? "on" : "rightOn");
  if (left.length !== right.length) {
    const message = `leftOn and rightOn differ in length: ${left.length} and ${right.length}.`;
    throw build.error("invalidArgument", message, "Name as many keys on each side, in the same order.");
  }
  return left.map((name, index) => [checkName(build, name, "column"), checkName(build, right[index], "column")]);
}

export function pairKeys(build: Build, left: Relation, right: Relation, names: readonly NamePair[]): KeyPair[] {
  return names.map(([leftName, rightName]) => ({
    left: findColumn(build, left.columns, leftName),
    right: findColumn(build, right.columns, rightName),
    leftName,
    rightName,
  }));
}

export function mismatchedKeys(
  build: Build,
  { left, right, leftName, rightName }: KeyPair,
  problem: string,
  suggestion = "Give them one type first, as in withColumns((r) => ({ id: Number(r.id) })).",
): Error {
  const describe = (name: string, { type }: Column): string => `${JSON.stringify(name)} (${formatType(type)})`;
  return build.error(
    "mismatchedColumns",
    `The keys ${describe(leftName, left)} and ${describe(rightName, right)} ${problem}.`,
    suggestion,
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

/** Keeps the left rows in their order, and says of each whether it has a match. */
export function marked(join: Join): Join & { readonly mark: Column } {
  return { ...join, how: "mark", mark: newColumn("matched", { kind: "bool", nullable: false }), ordered: true };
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
