import { and, readColumn, select, zeroOf } from "../../../ir/expr/build.js";
import { valueTypeOf, type Column, type Literal } from "../../../ir/expr/node.js";
import { formatType, INTEGER_RANGES, type ColumnType } from "../../../runtime/contract/column-type.js";
import { ValueError } from "../../../runtime/values/write.js";
import type { Build } from "../build.js";
import { literalOf } from "../lambda/value.js";
import { isAmong, type Sought } from "../lookup/membership.js";
import { listedKey, soughtKey } from "../lookup/packed-keys.js";
import { describeArgument, findColumn } from "./arguments.js";
import { apartFrom, define, isBigint, isFloat, validOf, withColumn } from "./columns.js";
import { joinOf, keyNamesOf, marked, pairKeys } from "./join-keys.js";
import { matchingOf } from "./join.js";
import { Options } from "./options.js";
import type { Lambda, Relation } from "./steps.js";

const LIST_OPTIONS = ["on", "leftOn", "rightOn", "matchNulls"] as const;

function refuseNoKeys(build: Build): Error {
  const message = "withMatchFlag does not say which rows match.";
  return build.error("invalidArgument", message, "Give on, or leftOn and rightOn.");
}

export function matchFlagStep(
  build: Build,
  [left, other]: readonly [Relation, Relation],
  name: unknown,
  given: unknown,
  lambdaOf: (fn: unknown) => Lambda,
): Relation {
  const options = new Options(build, "withMatchFlag", [...LIST_OPTIONS, "where"], given);
  const right = apartFrom([left.plan], other);
  const pairs = pairKeys(build, left, right, keyNamesOf(build, options, left, right));
  if (pairs.length === 0 && !options.has("where")) throw refuseNoKeys(build);
  const plan = marked({
    ...joinOf(build, left.plan, right.plan, pairs),
    ...matchingOf(left, right, options, lambdaOf),
  });
  return withColumn(build, { ...left, plan }, name, plan.mark);
}

const isPacked = ({ kind, logical }: ColumnType): boolean => kind === "string" && !!logical;

/** A listed value as a column stores it, `null`, or nothing if the column cannot hold it. */
function storedAs(build: Build, { type }: Column, item: unknown, key: string): Literal | null | undefined {
  const { kind } = type;
  const value: unknown = typeof item === "object" && item ? Reflect.get(item, key) : undefined;
  const range = INTEGER_RANGES[kind];
  const expected = isBigint(kind) ? "bigint" : range || isFloat(kind) ? "number" : kind === "bool" ? "boolean" : kind;
  if (value === null) return null;
  const mismatch = (wanted: string): Error => {
    const message = `The list has ${describeArgument(build, value)} for the key ${JSON.stringify(key)}, which is compared with a ${formatType(type)}.`;
    return build.error("mismatchedColumns", message, `Make each item an object in which it is a ${wanted} or null.`);
  };
  if (isPacked(type)) {
    try {
      return listedKey(type, value);
    } catch (error) {
      throw error instanceof ValueError ? mismatch("value of that type") : error;
    }
  }
  if (typeof value !== expected) throw mismatch(expected);
  if (!range) return typeof value === "string" && !value.isWellFormed() ? undefined : (value as Literal);
  if (typeof value === "number" && !Number.isInteger(value)) return undefined;
  const whole = BigInt(value as number | bigint);
  return whole >= range.min && whole <= range.max ? BigInt.asIntN(64, whole) : undefined;
}

/** A key for which a null is listed becomes two: whether it is there, and its value or else zero. */
function soughtOf(column: Column, values: readonly (Literal | null)[]): Sought[] {
  const expr = isPacked(column.type) ? soughtKey(column.type, readColumn(column)) : readColumn(column);
  if (values.every((value) => value !== null)) return [{ expr, values }];
  const zero = zeroOf(valueTypeOf(column.type));
  return [
    { expr: validOf(column), values: values.map((value) => value !== null) },
    {
      expr: select(validOf(column), expr, zero),
      values: values.map((value) => value ?? literalOf(zero)!),
    },
  ];
}

export function listFlagStep(build: Build, input: Relation, name: unknown, list: unknown[], given: unknown): Relation {
  const options = new Options(build, "withMatchFlag with a list", LIST_OPTIONS, given);
  const names = keyNamesOf(build, options, input);
  if (names.length === 0) throw refuseNoKeys(build);
  const columns = names.map(([left]) => findColumn(build, input.columns, left));
  const matchNulls = options.flag("matchNulls");
  const rows = Array.from(list, (item) => names.map(([, key], at) => storedAs(build, columns[at]!, item, key))).filter(
    (row) =>
      row.every((value, at) => value !== undefined && (value !== null || (matchNulls && columns[at]!.type.nullable))),
  );

  const keys = columns.flatMap((column, at) =>
    soughtOf(
      column,
      rows.map((row) => row[at] ?? null),
    ),
  );
  const canMatch = columns.filter((_, at) => rows.every((row) => row[at] !== null)).map(validOf);
  return withColumn(build, input, name, define("matched", "bool", and(...canMatch, isAmong(keys))));
}
