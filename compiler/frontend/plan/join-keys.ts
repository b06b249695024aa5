import { readColumn } from "../../../ir/expr/build.js";
import { newColumn, type Column } from "../../../ir/expr/node.js";
import { equalityKeyOf } from "../../../ir/expr/packed.js";
import type { Definition, Join, JoinKey, Plan } from "../../../ir/plan/nodes.js";
import { formatType, type ColumnKind, type ColumnType } from "../../../runtime/contract/column-type.js";
import type { Build } from "../build.js";
import { checkName, expandKeys, findColumn, withoutDuplicates, type NamedColumns } from "./arguments.js";
import { commonType, copyOf, extended, isBigint, isFloat, isNumber } from "./columns.js";
import type { Options } from "./options.js";
import { ALWAYS, type Relation } from "./steps.js";

export type NamePair = readonly [left: string, right: string];

/** Two columns to compare, with the names that the user knows them by. */
export interface KeyPair extends JoinKey {
  readonly leftName: string;
  readonly rightName: string;
}

type KeyOptions = Pick<Options<"on" | "leftOn" | "rightOn">, "has" | "list">;

/** The names of each key on both sides, from the options `on`, or `leftOn` and `rightOn`. A list has no columns to select from. */
export function keyNamesOf(build: Build, options: KeyOptions, own: Relation, other?: Relation): NamePair[] {
  if (options.has("on") && (options.has("leftOn") || options.has("rightOn"))) {
    const suggestion = "List every key in leftOn and rightOn, or rename columns so that on can name them all.";
    throw build.error("invalidArgument", "on cannot be combined with leftOn or rightOn.", suggestion);
  }
  const left = expandKeys(build, own.columns, options.list(options.has("on") ? "on" : "leftOn"));
  const rightOn = other ? expandKeys(build, other.columns, options.list("rightOn")) : options.list("rightOn");
  const right = options.has("on") ? left : rightOn;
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

function comparedKind(build: Build, pair: KeyPair): ColumnKind {
  const kinds = [pair.left.type.kind, pair.right.type.kind];
  if (kinds[0] === kinds[1]) return kinds[0]!;
  if (kinds.every(isNumber)) return kinds.some(isFloat) ? "f64" : "int";
  if (kinds.every((kind) => kind.startsWith("u"))) return "u64";
  if (kinds.every((kind) => kind === "i64" || (isNumber(kind) && !isFloat(kind)))) return "i64";
  const areNumeric = kinds.every((kind) => isNumber(kind) || isBigint(kind));
  throw mismatchedKeys(build, pair, areNumeric ? "cannot be compared exactly" : "cannot be compared");
}

/** A type that holds the values of both keys exactly. A zone does not change a timestamp's value. */
export function comparedType(build: Build, pair: KeyPair): ColumnType {
  const [left, right] = [pair.left.type, pair.right.type];
  if (!left.logical && !right.logical) return { kind: comparedKind(build, pair), nullable: false };
  const [a, b] = [left.logical, right.logical];
  const common =
    a?.name === "timestamp" && b?.name === "timestamp" && a.unit === b.unit ? left : commonType(left, right);
  if (common) return common;
  const suggestion =
    "Declare both with one type. An input's unit or scale is converted to the declared one as it is read.";
  throw mismatchedKeys(build, pair, "cannot be compared", suggestion);
}

/** An inner join of two plans, with the casts that its keys need. */
export function joinOf(build: Build, left: Plan, right: Plan, pairs: readonly KeyPair[]): Join {
  const casts: Record<keyof JoinKey, Definition[]> = { left: [], right: [] };
  const keys = pairs.map((pair): JoinKey => {
    const type = comparedType(build, pair);
    const cast = (side: keyof JoinKey): Column => {
      const own = pair[side];
      const copy = copyOf(own, type);
      const value = equalityKeyOf(type, copy.value);
      if (value === readColumn(own) && (own.type.kind === "u64") === (type.kind === "u64")) return own;
      casts[side].push({ ...copy, value });
      return copy.column;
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
