import { and, bool, FALSE, not, readColumn, TRUE, zeroOf } from "../expr/build.js";
import { valueTypeOf, type Column, type Expr } from "../expr/node.js";
import { substituter } from "../expr/traverse.js";
import type { Definition, Filter, Join, Padded, Plan, Query } from "../plan/nodes.js";
import { mapInputs, mapTrees, nodesOf, schemaOf } from "../plan/traverse.js";
import type { Pass } from "../verify.js";
import { canThrow } from "./effects.js";
import { copyOf, matchingSides, split, type Side } from "./predicates.js";
import { pushInto } from "./push-predicates.js";

/** `narrower`, with the columns of the join that it replaces. */
function standIn(join: Join, narrower: Join, define: readonly Definition[]): Plan {
  const keep = schemaOf(join).filter((column) => !define.some((each) => each.column === column));
  return { kind: "project", input: narrower, keep, define };
}

function isFalseGiven(predicate: Expr, reads: readonly Expr[], value: Expr): boolean {
  return substituter(new Map(reads.map((read) => [read, value])))(predicate) === FALSE;
}

function narrowMark(join: Join, mark: Column, predicate: Expr): Plan | undefined {
  const matched = [true, false].find((value) => isFalseGiven(predicate, [readColumn(mark)], bool(!value)));
  if (matched === undefined) return undefined;
  const narrower: Join = { ...join, how: matched ? "semi" : "anti", mark: undefined };
  return standIn(join, narrower, [{ column: mark, value: bool(matched), valid: TRUE }]);
}

/** A left join of which only the rows without a match are kept. */
function narrowToAnti(join: Join, predicate: Expr): Plan | undefined {
  const isPresentInMatches = (source: Column): boolean =>
    !source.type.nullable || (!join.matchNulls && join.keys.some(({ right }) => right === source));
  const conditions = split(predicate);
  const wantsNoMatch = join.padded.some(
    ({ column, source }) => isPresentInMatches(source) && conditions.includes(not(readColumn(column, "valid"))),
  );
  if (join.how !== "left" || canThrow(join) || !wantsNoMatch) return undefined;
  const nulls = join.padded.map(({ column }) => ({ column, value: zeroOf(valueTypeOf(column.type)), valid: FALSE }));
  return standIn(join, { ...join, how: "anti", padded: [] }, nulls);
}

function narrowOuter(join: Join, predicate: Expr): Plan | undefined {
  const paddedOf = (side: Side): Padded[] => join.padded.filter(({ source }) => schemaOf(join[side]).includes(source));
  const needed = (["left", "right"] as const).find((side) => {
    const flags = paddedOf(side).map(({ column }) => readColumn(column, "valid"));
    return flags.length > 0 && isFalseGiven(predicate, flags, FALSE);
  });
  if (!needed) return narrowToAnti(join, predicate);
  const copies = paddedOf(needed).map(({ column, source }) => copyOf(column, source));
  if (join.how === "left") return standIn(join, { ...join, how: "inner", padded: [] }, copies);
  if (needed === "left") return standIn(join, { ...join, how: "left", padded: paddedOf("right") }, copies);
  const keys = join.keys.map(({ left, right }) => ({ left: right, right: left }));
  const swapped: Join = { ...join, how: "left", left: join.right, right: join.left, keys, padded: paddedOf("left") };
  return standIn(join, swapped, copies);
}

function narrowUnder(filter: Filter): Plan | undefined {
  const { input, predicate } = filter;
  if (input.kind !== "join") return undefined;
  const narrower = input.mark ? narrowMark(input, input.mark, predicate) : narrowOuter(input, predicate);
  return narrower && pushInto({ ...filter, input: narrower }, []);
}

/** A null key has no match, which matters if an outer join below made it. */
function withoutNullKeys(join: Join, side: Side): Plan {
  const present = split(and(...join.keys.map((key) => readColumn(key[side], "valid"))));
  const applies =
    present.length > 0 &&
    !join.matchNulls &&
    matchingSides(join).includes(side) &&
    nodesOf(join[side]).some((node) => node.kind === "join" && node.padded.length > 0);
  return applies ? pushInto(join[side], present) : join[side];
}

function narrow(plan: Plan): Plan {
  const narrower = plan.kind === "filter" && narrowUnder(plan);
  if (narrower) return narrow(narrower);
  if (plan.kind !== "join") return mapInputs(plan, narrow);
  return { ...plan, left: narrow(withoutNullKeys(plan, "left")), right: narrow(withoutNullKeys(plan, "right")) };
}

/**
 * Makes a join give no rows that a filter or a join above would drop: a full join becomes a left one, a left
 * join an inner or anti one, and a mark join a semi or anti one. Filters must have been pushed down.
 */
export const narrowJoins: Pass<Query> = {
  name: "narrow-joins",
  run: (query) => mapTrees(query, narrow),
};
