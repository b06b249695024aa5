import type { ts } from "ts-morph";
import { and, FALSE, not, or, TRUE } from "../../../ir/expr/build.js";
import type { Expr } from "../../../ir/expr/node.js";
import { currentOrigin, moveTo } from "../../../ir/origins.js";
import type { Check, MessagePart } from "../../../ir/plan/nodes.js";
import { isRecordingLambdas } from "../../../ir/plan/origins.js";
import { diagnostic, type Diagnostic, type Problem } from "../../diagnostics/diagnostic.js";
import type { Build } from "../build.js";
import { LIMITS } from "./limits.js";
import { Logic } from "./logic.js";
import { choose, merge, NEVER, only, POISON, type Arm, type ArrayAtom, type Atom, type Value } from "./value.js";

/** One write to a cell. */
export interface Version {
  readonly when: Expr;
  readonly written: Value;
  /** The cell's value after the write, whether or not it happened. */
  readonly merged: Value;
  readonly previous?: Version | undefined;
}

/** A variable, property or element. It is only used by rows for which `born` holds. */
export interface Cell {
  readonly serial: number;
  readonly owner: Machine;
  born: Expr;
  version: Version;
}

/** A jump that has not landed yet. */
export interface Exit {
  readonly kind: "return" | "break" | "continue";
  readonly target?: object | undefined;
  readonly when: Expr;
  readonly value: Value;
}

export interface Change {
  /** That of the thing changed. */
  readonly serial: number;
  readonly cell?: Cell;
  /** An array whose length came to depend on the row. */
  readonly grown?: ArrayAtom;
  readonly undo: () => void;
}

/** A moment that evaluation can go back to. */
export interface Mark {
  readonly serial: number;
  readonly path: Expr;
  readonly failed: Expr;
  readonly checks: number;
  readonly exits: number;
  readonly changes: number;
  readonly diagnostics: number;
}

/** Abandons the whole lambda. */
export class LimitExceeded extends Error {
  constructor(readonly diagnostic: Diagnostic) {
    super(diagnostic.message);
  }
}

let serials = 0;

export function nextSerial(): number {
  return serials++;
}

export function settled(value: Value): Version {
  return { when: TRUE, written: value, merged: value };
}

/**
 * The state of evaluating one lambda for all rows at once. Both arms of a branch run, each under its
 * `path`, and a write takes effect only where the path holds. As objects are never copied, aliases stay right.
 */
export class Machine {
  /** Which rows get here. It may also hold for rows that have failed. */
  path: Expr = TRUE;
  /** Which rows have failed a check. Values may be anything for them. */
  failed: Expr = FALSE;
  readonly checks: Check[] = [];
  readonly exits: Exit[] = [];
  readonly changes: Change[] = [];
  readonly logic = new Logic();
  /** The calls being inlined, outermost first. The first is that of the lambda itself. */
  readonly calls: { readonly site: ts.Node; readonly callee: ts.Node }[] = [];
  /** Anything with a smaller serial is older than the current turn of a run-time loop. */
  turnStart = 0;
  /** Arrays from before the current turn that it would resize. Their loops start again once that is possible. */
  readonly mustGrow = new Set<ArrayAtom>();
  readonly usage: { steps: number; nesting: number };

  constructor(
    readonly build: Build,
    /** The code being evaluated, which errors point at. */
    public site: ts.Node,
    outer?: Machine,
  ) {
    this.usage = outer?.usage ?? { steps: 0, nesting: 0 };
  }

  /** Exactly the rows that get here. */
  get reached(): Expr {
    return this.unfailed(this.path);
  }

  /** Runs one step of evaluation, with errors pointing at `site`. */
  at<Result>(site: ts.Node, run: () => Result): Result {
    const outer = this.site;
    this.site = site;
    this.spend(1);
    if (++this.usage.nesting > LIMITS.nesting) {
      this.abandon("tooLarge", `This code is nested more than ${LIMITS.nesting} deep.`, "Split it into constants.");
    }
    const origin = moveTo(isRecordingLambdas() ? this.build.lineOf(site) : currentOrigin());
    const result = run();
    moveTo(origin);
    this.usage.nesting--;
    this.site = outer;
    return result;
  }

  spend(steps: number): void {
    this.usage.steps += steps;
    if (this.usage.steps <= LIMITS.steps) return;
    const message = `With its calls inlined and its loops unrolled, this lambda has over ${LIMITS.steps} operations.`;
    this.abandon("tooLarge", message, "Compute constants outside the lambda, and write recursion as a loop.");
  }

  /** Reports a mistake, and gives a value with which evaluation goes on. */
  refuse(problem: Problem, message: string, suggestion: string, site: ts.Node = this.site): Value {
    if (this.path !== FALSE) this.build.diagnostics.push(this.diagnose(problem, message, suggestion, site));
    return POISON;
  }

  abandon(problem: Problem, message: string, suggestion: string): never {
    throw new LimitExceeded(this.diagnose(problem, message, suggestion, this.site));
  }

  /** The value of a condition, if it is the same for all rows that get here. */
  decide(condition: Expr): boolean | undefined {
    if (condition.kind === "constant") return condition === TRUE;
    const { reached } = this;
    if (!this.logic.canBothHold(reached, condition)) return false;
    return this.logic.implies(reached, condition) || undefined;
  }

  /** Drops the alternatives that no row here can have. */
  narrow(value: Value): Value {
    if (this.path === FALSE) return NEVER;
    if (value.length < 2) return value;
    this.spend(value.length >> 2);
    const possible = value.filter(({ when }) => this.decide(when) !== false);
    if (possible.length === 1) return only(possible[0]!.atom);
    return possible.length === value.length ? value : possible;
  }

  /** Runs code that cannot jump, for the rows where a condition holds. Gives nothing if they all fail. */
  within<Result>(condition: Expr, run: () => Result): Result | undefined {
    const entry = this.path;
    this.path = and(entry, condition);
    const result = this.path === FALSE ? undefined : run();
    const survives = this.path !== FALSE;
    this.path = entry;
    return survives ? result : undefined;
  }

  /** Evaluates each case under its condition. Exactly one must hold. */
  cases(cases: readonly (readonly [when: Expr, run: () => Value])[]): Value {
    const arms: Arm[] = cases.map(([when, run]) => ({ when, value: this.within(when, run) ?? NEVER }));
    const result = merge(arms);
    if (result.length === 0) this.path = FALSE;
    return result;
  }

  branch(test: Expr, yes: () => Value, no: () => Value): Value {
    const decided = this.decide(test);
    if (decided !== undefined) return decided ? yes() : no();
    return this.cases([
      [test, yes],
      [not(test), no],
    ]);
  }

  /** Applies `run` to each alternative of a value. */
  split(value: Value, run: (atom: Atom) => Value): Value {
    const apply = (atom: Atom): Value => (atom.kind === "poison" ? POISON : run(atom));
    const possible = this.narrow(value);
    if (possible.length === 1) return apply(possible[0]!.atom);
    return this.cases(possible.map(({ when, atom }) => [when, () => apply(atom)]));
  }

  /** Goes on with the rows of several paths, which all began at `entry`. */
  join(entry: Mark, paths: readonly Expr[]): void {
    const live = paths.filter((path) => path !== FALSE);
    if (live.length === 0) this.path = FALSE;
    else if (this.exits.length === entry.exits) this.path = entry.path;
    else if (live.length === 1) this.path = live[0]!;
    else this.path = and(entry.path, or(...live.map((path) => this.relativeTo(entry.path, path))));
  }

  /** A shorter form of `path` for the rows of `entry`. */
  relativeTo(entry: Expr, path: Expr): Expr {
    return path === entry ? TRUE : this.logic.given(this.unfailed(entry), path);
  }

  jump(exit: Omit<Exit, "when">): void {
    if (this.path !== FALSE) this.exits.push({ ...exit, when: this.path });
    this.path = FALSE;
  }

  /** Removes and gives the jumps since `entry` that land here. */
  land(entry: Mark, kind: Exit["kind"], target?: object): Exit[] {
    const recent = this.exits.splice(entry.exits);
    const landsHere = (exit: Exit): boolean => exit.kind === kind && exit.target === target;
    this.exits.push(...recent.filter((exit) => !landsHere(exit)));
    return recent.filter(landsHere);
  }

  /** Goes on with the rows that are here and those that jumped here. */
  resume(entry: Mark, kind: "break" | "continue", target: object): void {
    this.join(entry, [...this.land(entry, kind, target).map(({ when }) => when), this.path]);
  }

  /** Fails the query for the rows here for which a condition holds. */
  failIf(condition: Expr, name: string, message: readonly (Expr | MessagePart)[]): void {
    const decided = this.path === FALSE ? false : this.decide(condition);
    if (decided === false) return;
    this.addCheck({
      when: decided ? this.path : and(this.path, condition),
      name,
      message: message.map((part) => ("when" in part ? part : { when: TRUE, value: part })),
      position: this.build.positionOf(this.site),
    });
    if (decided) this.path = FALSE;
  }

  addCheck(check: Check): void {
    this.checks.push(check);
    this.failed = or(this.failed, check.when);
  }

  newCell(value: Value): Cell {
    return { serial: nextSerial(), owner: this, born: this.path, version: settled(value) };
  }

  read(cell: Cell): Value {
    for (let { version } = cell; ; version = version.previous!) {
      const happened = this.decide(version.when);
      if (happened !== false) return this.narrow(happened ? version.written : version.merged);
      this.spend(1);
    }
  }

  write(cell: Cell, value: Value): void {
    if (this.path === FALSE || !this.mayChange(cell)) return;
    const previous = cell.version;
    const test = this.relativeTo(cell.born, this.path);
    this.changes.push({ serial: cell.serial, cell, undo: () => (cell.version = previous) });
    cell.version =
      test === TRUE
        ? settled(value)
        : { when: this.path, written: value, merged: choose(test, value, previous.merged), previous };
  }

  /** Gives a cell a value that is right for all rows, whether they are here or not. */
  overwrite(cell: Cell, value: Value): void {
    if (this.path === FALSE) return;
    const previous = cell.version;
    this.changes.push({ serial: cell.serial, cell, undo: () => (cell.version = previous) });
    cell.version = settled(value);
  }

  /** The lambda of an aggregate runs once per row, so it cannot change what the lambda around it made. */
  mayChange({ owner }: { readonly owner: Machine }): boolean {
    if (owner !== this) this.refuseCapturedWrite("something from outside the aggregate's lambda");
    return owner === this;
  }

  refuseCapturedWrite(what: string): Value {
    return this.refuse(
      "capturedWrite",
      `A lambda cannot change ${what}: rows are computed independently, on many threads.`,
      "Copy it into a local variable, or use agg to total something over rows.",
    );
  }

  mark(): Mark {
    return {
      serial: nextSerial(),
      path: this.path,
      failed: this.failed,
      checks: this.checks.length,
      exits: this.exits.length,
      changes: this.changes.length,
      diagnostics: this.build.diagnostics.length,
    };
  }

  /** Things made since the mark stay as they are, so that a loop can still copy what it returns. */
  rollBack(mark: Mark): void {
    for (const { serial, undo } of this.changes.splice(mark.changes).reverse()) if (serial < mark.serial) undo();
    this.path = mark.path;
    this.failed = mark.failed;
    this.checks.length = mark.checks;
    this.exits.length = mark.exits;
    this.build.diagnostics.length = mark.diagnostics;
  }

  private unfailed(path: Expr): Expr {
    return this.failed === FALSE ? path : and(path, not(this.failed));
  }

  private diagnose(problem: Problem, message: string, suggestion: string, site: ts.Node): Diagnostic {
    const call = this.calls[1]?.site;
    const calledFrom = call && call !== site ? this.build.positionOf(call) : undefined;
    return { ...diagnostic(problem, this.build.spanOf(site), message, suggestion), calledFrom };
  }
}
