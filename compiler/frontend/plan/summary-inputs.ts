import { and, FALSE, TRUE } from "../../../ir/expr/build.js";
import type { Column, Expr } from "../../../ir/expr/node.js";
import { columnsOf, freeVariablesOf } from "../../../ir/expr/traverse.js";
import { isSameType } from "../../../ir/expr/types.js";
import type { Check, Definition, Plan } from "../../../ir/plan/nodes.js";
import { exprsOfChecks, exprsOfDefinitions } from "../../../ir/plan/parts.js";
import { callValue, functionNodeOf } from "../lambda/calls.js";
import { truthOf } from "../lambda/convert.js";
import { Machine } from "../lambda/machine.js";
import { constantBoolean, isPoisoned, NULL, only, POISON, UNDEFINED, type Value } from "../lambda/value.js";
import type { Hint } from "./hints.js";
import { guarded, project, rowValue, type Lambda, type Relation } from "./steps.js";
import type { NamedColumns } from "./arguments.js";
import { storeValue } from "./store.js";
import { isFunction, refuse, Refused } from "./summary-options.js";

const NESTING = [
  "The lambda of an aggregate can use only its own row, parameters and constants, not another aggregate or w.row.",
  "Combine them outside their lambdas, as in g.sum((r) => r.x) / g.count(), or take two steps.",
] as const;

/** Refuses expressions that read more than these columns. */
export function requireOnly(m: Machine, allowed: Iterable<Column>, exprs: readonly Expr[], used: Column[] = []): void {
  const columns = new Set(allowed);
  const free = freeVariablesOf(exprs);
  if ([...columnsOf(exprs), ...used].some((each) => !columns.has(each)) || exprs.some((expr) => free.has(expr)))
    refuse(m, ...NESTING);
}

export function requireFunction(m: Machine, label: string, fn: Value | undefined): Value {
  if (fn && isPoisoned(fn)) throw new Refused();
  if (!isFunction(fn)) refuse(m, `${label} must be a function.`, "Pass a lambda, as in (r) => r.x.");
  return fn!;
}

/** A method of a group or window, which only the lambda that `owner` evaluates may call. */
export function summaryMethod(owner: Machine, plan: (args: readonly Value[]) => Value): Value {
  function call(m: Machine, args: readonly Value[]): Value {
    try {
      return m === owner ? plan(args) : refuse(m, ...NESTING);
    } catch (error) {
      if (error instanceof Refused) return POISON;
      throw error;
    }
  }
  return only({ kind: "intrinsic", call });
}

/** The columns that aggregates and window functions read, which are computed for each incoming row. */
export class SummaryInputs {
  constructor(
    readonly input: Relation,
    private readonly lambda: Lambda,
    private readonly scope?: Expr,
    private readonly checks: Check[] = [],
    private readonly define: Definition[] = [],
  ) {}

  /** Adds to the same columns, for aggregates that see only the rows for which `scope` holds. */
  within(scope: Expr): SummaryInputs {
    return new SummaryInputs(this.input, this.lambda, scope, this.checks, this.define);
  }

  /** The incoming rows with these columns. `keys` stay too, though lambdas may not see them. */
  plan(keys: NamedColumns = new Map()): Plan {
    const checked = guarded(this.input.plan, this.checks);
    return this.define.length > 0
      ? project(checked, new Map([...this.input.columns, ...keys]), this.define).plan
      : checked;
  }

  /** What `fn` gives for each row. It is null, and `fn` does not run, where a row fails `where`. */
  column(outer: Machine, name: string, fn: Value | undefined, where?: Value): Column {
    const callee = requireFunction(outer, `The argument of ${name}`, fn);
    const node = callee.length === 1 ? functionNodeOf(outer, callee[0]!.atom) : undefined;
    // Aggregates skip nulls, so none needs to be refused.
    const hint = { ...(node && this.lambda.hints.ofValue(node)), nullable: undefined };
    return this.store(outer, name, hint, where, (m) => this.apply(m, callee));
  }

  /** A column that is null just where a row fails `where`. */
  marker(outer: Machine, name: string, where: Value | undefined): Column | undefined {
    return (where ?? this.scope) && this.store(outer, name, { kind: "boolean" }, where, () => constantBoolean(true));
  }

  private apply(m: Machine, fn: Value): Value {
    return callValue(m, fn, UNDEFINED, [rowValue(m, this.input.columns)]);
  }

  private store(
    outer: Machine,
    name: string,
    hint: Hint,
    where: Value | undefined,
    get: (m: Machine) => Value,
  ): Column {
    const m = new Machine(outer.build, outer.site, outer);
    const reported = m.build.diagnostics.length;
    const { scope = TRUE } = this;
    const passes = (test: Value): Expr => truthOf(m, this.apply(m, requireFunction(outer, "where", test)));
    const counts = and(scope, where ? (m.within(scope, () => passes(where)) ?? FALSE) : TRUE);
    const result = m.branch(
      counts,
      () => get(m),
      () => NULL,
    );
    const stored = storeValue(m, "value", `the argument of ${name}`, result, hint);
    if (!stored || m.build.diagnostics.length > reported) throw new Refused();

    const { column, definition } = stored;
    const exprs = [...exprsOfDefinitions(definition ? [definition] : []), ...exprsOfChecks(m.checks)];
    requireOnly(outer, this.input.columns.values(), exprs, definition ? [] : [column]);
    this.checks.push(...m.checks);
    if (!definition) return column;
    const same = this.define.find(
      (each) =>
        each.value === definition.value && each.valid === definition.valid && isSameType(each.column.type, column.type),
    );
    if (!same) this.define.push(definition);
    return same?.column ?? column;
  }
}
