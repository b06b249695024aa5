import { and, FALSE, TRUE } from "../../../ir/expr/build.js";
import type { Column, Expr } from "../../../ir/expr/node.js";
import { isSameType } from "../../../ir/expr/types.js";
import { currentOrigin, moveTo } from "../../../ir/origins.js";
import type { Check, Definition } from "../../../ir/plan/nodes.js";
import { isRecordingLambdas } from "../../../ir/plan/origins.js";
import type { SourcePosition } from "../../../runtime/contract/manifest.js";
import { diagnostic, type Problem } from "../../diagnostics/diagnostic.js";
import { ArgumentError } from "../../dsl/type-arguments.js";
import { BuildError } from "../../frontend/build.js";
import type { Checks } from "../../frontend/numeric/checks.js";
import { define } from "../../frontend/plan/columns.js";
import { bindCondition, bindNode } from "./bind.js";
import type { Scope, SqlNode } from "./scope.js";
import { slotOf } from "./store.js";
import type { SqlValue } from "./value.js";

/**
 * Binds the expressions of one step. Whoever uses their values first puts `checks` in a guard, and then `definitions`
 * in a projection. A mistake is thrown as a `BuildError`.
 */
export class Binder implements Checks {
  readonly checks: Check[] = [];
  readonly definitions: Definition[] = [];
  /** The rows that reach the expression being bound. */
  path: Expr = TRUE;

  constructor(
    readonly scope: Scope,
    /** What errors point at. */
    public site: SqlNode,
  ) {}

  bind(node: SqlNode): SqlValue {
    return this.at(node, () => this.scope.intercept(node, this) ?? bindNode(this, node));
  }

  /** Whether a condition is true, and so neither false nor null. */
  condition(node: SqlNode): Expr {
    return this.at(node, () => bindCondition(this, node));
  }

  /** A column that holds the value: the one that it is, or one of `definitions`. */
  store(name: string, given: SqlValue): Column {
    if (given.column) return given.column;
    const { type, value, valid } = slotOf(this, given);
    const isSame = (each: Definition): boolean =>
      each.value === value && each.valid === valid && isSameType(each.column.type, type);
    if (!this.definitions.some(isSame)) this.definitions.push(define(name, type, value, valid));
    return this.definitions.find(isSame)!.column;
  }

  at<Result>(site: SqlNode, run: () => Result): Result {
    const outer = this.site;
    this.site = site;
    const origin = moveTo(isRecordingLambdas() ? this.scope.spanOf(site) : currentOrigin());
    try {
      return run();
    } catch (error) {
      if (error instanceof ArgumentError) this.refuse(`${error.message}.`, error.suggestion);
      throw error;
    } finally {
      this.site = outer;
      moveTo(origin);
    }
  }

  /** What `run` binds can fail only for the rows where a condition holds. */
  within<Result>(condition: Expr, run: () => Result): Result {
    const outer = this.path;
    this.path = and(outer, condition);
    try {
      return run();
    } finally {
      this.path = outer;
    }
  }

  /** Gives the rows that fail in `run` instead of failing them. */
  attempt<Result>(run: () => Result): { result: Result; failures: Expr[] } {
    const [count, { path }] = [this.checks.length, this];
    this.path = TRUE;
    try {
      const result = run();
      return { result, failures: this.checks.splice(count).map(({ when }) => when) };
    } finally {
      this.path = path;
    }
  }

  get position(): SourcePosition {
    const { file, line, column } = this.scope.spanOf(this.site);
    return { file, line, column };
  }

  failIf(condition: Expr, name: string, parts: readonly Expr[]): void {
    const when = and(this.path, condition);
    if (when === FALSE) return;
    this.checks.push({ when, name, message: parts.map((value) => ({ when: TRUE, value })), position: this.position });
  }

  refuse(message: string, suggestion: string, problem: Problem = "invalidArgument"): never {
    throw new BuildError(diagnostic(problem, this.scope.spanOf(this.site), message, suggestion));
  }
}
