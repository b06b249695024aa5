import type { ts } from "ts-morph";
import { FALSE, TRUE } from "../../../ir/expr/build.js";
import type { Expr } from "../../../ir/expr/node.js";
import type { Check, Definition, Plan } from "../../../ir/plan/nodes.js";
import { isStackOverflow, tooDeep, type Build } from "../build.js";
import { callValue } from "../lambda/calls.js";
import { truthOf } from "../lambda/convert.js";
import { LimitExceeded, Machine } from "../lambda/machine.js";
import { newObject } from "../lambda/objects.js";
import { only, UNDEFINED, valueOfColumn, type Value } from "../lambda/value.js";
import type { NamedColumns } from "./arguments.js";
import type { TypeHints } from "./hints.js";
import { storeColumns } from "./store.js";

/** A plan, and the names by which lambdas know its columns. */
export interface Relation {
  readonly plan: Plan;
  readonly columns: NamedColumns;
}

/** A function that was passed to a frame's method. */
export interface Lambda {
  readonly build: Build;
  readonly hints: TypeHints;
  readonly fn: object;
  readonly node: ts.FunctionLikeDeclaration;
}

export interface Condition {
  readonly predicate: Expr;
  readonly checks: readonly Check[];
}

export const ALWAYS: Condition = { predicate: TRUE, checks: [] };

export function rowValue(m: Machine, columns: NamedColumns): Value {
  return only(
    newObject(
      m,
      [...columns].map(([name, column]) => [name, valueOfColumn(column)]),
    ),
  );
}

export function guarded(input: Plan, checks: readonly Check[]): Plan {
  return checks.length > 0 ? { kind: "guard", input, checks } : input;
}

export function project(input: Plan, columns: NamedColumns, define: readonly Definition[] = []): Relation {
  const defined = new Set(define.map(({ column }) => column));
  const keep = [...new Set(columns.values())].filter((column) => !defined.has(column));
  return { plan: { kind: "project", input, keep, define }, columns };
}

/** Evaluates a lambda and lets `finish` use its result. Gives nothing if the lambda passed a limit. */
export function lower<Result>(
  lambda: Lambda,
  argument: (m: Machine) => Value,
  finish: (m: Machine, result: Value) => Result | undefined,
): Result | undefined {
  return evaluating(lambda, (m, apply) => finish(m, apply([argument(m)])));
}

/** Lets `run` apply a lambda as often as it likes. Gives nothing if the lambda passed a limit. */
export function evaluating<Result>(
  { build, fn, node }: Lambda,
  run: (m: Machine, apply: (args: Value[]) => Value) => Result | undefined,
): Result | undefined {
  const m = new Machine(build, node);
  const reported = build.diagnostics.length;
  try {
    return run(m, (args) => callValue(m, only({ kind: "host", value: fn }), UNDEFINED, args));
  } catch (error) {
    if (error instanceof LimitExceeded) {
      // After another mistake, conditions are unknown that would have ended the recursion or loop.
      if (build.diagnostics.length === reported) build.diagnostics.push(error.diagnostic);
    } else if (isStackOverflow(error)) {
      build.diagnostics.push(tooDeep(build.spanOf(node)));
    } else {
      throw error;
    }
    return undefined;
  }
}

export function filtered(input: Plan, predicate: Expr): Plan {
  return { kind: "filter", input, predicate };
}

/** What a lambda over one row of each of `rows` says, and what it can throw. */
export function conditionOf(lambda: Lambda, ...rows: NamedColumns[]): Condition {
  const condition = evaluating(lambda, (m, apply) => {
    const result = apply(rows.map((columns) => rowValue(m, columns)));
    return { predicate: m.path === FALSE ? FALSE : truthOf(m, result), checks: m.checks };
  });
  return condition ?? ALWAYS;
}

export function filterStep({ plan, columns }: Relation, lambda: Lambda): Relation {
  const { predicate, checks } = conditionOf(lambda, columns);
  return { plan: filtered(guarded(plan, checks), predicate), columns };
}

/** Gives the `kept` columns and those that the lambda returns, which replace any of the same name. */
export function computeStep(input: Relation, lambda: Lambda, kept: NamedColumns): Relation | undefined {
  return lower(
    lambda,
    (m) => rowValue(m, input.columns),
    (m, result) => {
      const stored = storeColumns(m, result, lambda);
      return stored && project(guarded(input.plan, m.checks), new Map([...kept, ...stored.columns]), stored.define);
    },
  );
}
