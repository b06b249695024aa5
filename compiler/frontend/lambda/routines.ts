// Compiles a recursive function once, as a function of the generated code.
import { and, call, FALSE, int, invoke, loopVariable, not, select, string, TRUE } from "../../../ir/expr/build.js";
import { concat } from "../../../ir/expr/concat.js";
import type { Expr, LoopVariable, Routine } from "../../../ir/expr/node.js";
import { recordSize } from "../../../ir/expr/ops/records.js";
import { capturesOf } from "../../../ir/expr/traverse.js";
import type { Check, MessagePart } from "../../../ir/plan/nodes.js";
import { inline, type Invocation } from "./calls.js";
import { changedSince, Passed, startFromVariables } from "./carried.js";
import type { Cell, Machine } from "./machine.js";
import { arrayValue } from "./objects.js";
import { letGrow, restore } from "./sequences/local-arrays.js";
import { asElement, canOutlive, revive, takeSnapshots, type Snapshot } from "./snapshots.js";
import { POISON, UNDEFINED, type Value } from "./value.js";

/** The name of a check that passes on the failure of a call. Its message is the number of a site, and a text. */
const PASSED_ON = "(passed on)";

/** What the recursive functions of one lambda share. */
export interface Recursions {
  /** Those being compiled, outermost first. */
  readonly active: RoutineBuilder[];
  /** The checks in them. A function returns 0, or 1 more than the index of the one that failed. */
  readonly sites: Check[];
}

function textOf({ when, value }: MessagePart): Expr {
  const text = value.type === "bool" ? select(value, string("true"), string("false")) : value;
  return select(when, text.type === "string" ? text : call("numberText", text), string(""));
}

/** The receiver, and a value for each parameter. */
function inputsOf(m: Machine, { node, receiver, args, isGathered }: Invocation): Value[] {
  const parameters = node.parameters.filter(({ name }) => name.getText() !== "this");
  const given = parameters.map(({ dotDotDotToken }, at) =>
    dotDotDotToken && !isGathered ? arrayValue(m, args.slice(at)) : (args[at] ?? UNDEFINED),
  );
  return [receiver, ...given].map((value) => m.narrow(value));
}

export class RoutineBuilder {
  private readonly frame = loopVariable("string");
  private readonly depth = loopVariable("int");
  private readonly failure = [loopVariable("int"), loopVariable("string")];
  private inputs: Passed[] = [];
  private readonly returned = new Passed();
  private readonly carried = new Map<Cell, Passed>();
  private routine!: { -readonly [Key in keyof Routine]: Routine[Key] };
  /** What is made from here on belongs to one call. */
  private start = 0;
  /** The variables have changed since the body's evaluation began. */
  private isStale = false;

  constructor(
    private readonly m: Machine,
    readonly first: Invocation,
    private readonly shared: Recursions,
  ) {}

  /** Evaluates the body until its variables hold all that they are given, and then makes the first call. */
  compile(): Value {
    const { m } = this;
    const given = inputsOf(m, this.first);
    this.inputs = given.map(() => new Passed());
    given.forEach((value, at) => this.inputs[at]!.admit(value));
    this.shared.active.push(this);
    let outcome;
    do outcome = this.evaluateBody();
    while (outcome === "stale");
    this.shared.active.pop();
    if (outcome === "abandoned") return POISON;
    const { routine } = this;
    routine.captures = capturesOf(routine.body, routine.parameters);
    const frame = call("routineFrame", int(recordSize(routine.results)), ...routine.captures);
    return this.call(frame, int(0), [...given, ...[...this.carried.keys()].map((cell) => m.read(cell))]);
  }

  /** A call from within the body. The caller and the callee each get a copy of what the caller made. */
  callAgain(invocation: Invocation): Value {
    const { m } = this;
    const values = [...inputsOf(m, invocation), ...[...this.carried.keys()].map((cell) => m.read(cell))];
    const snapshots = values.map((value) => asElement(m, value, this.start));
    if (!snapshots.every((snapshot) => canOutlive(m, snapshot, this.start))) return POISON;
    this.admit(this.passedIn(), snapshots);
    return this.call(this.frame, call("add", this.depth, int(1)), snapshots);
  }

  private passedIn(): Passed[] {
    return [...this.inputs, ...this.carried.values()];
  }

  private passedOut(): Passed[] {
    return [this.returned, ...this.carried.values()];
  }

  private admit(all: readonly Passed[], snapshots: readonly Snapshot[]): void {
    all.forEach((passed, at) => (this.isStale = passed.admit(snapshots[at]!) || this.isStale));
  }

  private declare(): void {
    const variablesOf = (all: readonly Passed[]): LoopVariable[] => all.flatMap(({ variables }) => variables);
    const parameters = [this.frame, this.depth, ...variablesOf(this.passedIn())];
    this.routine = { parameters, results: [...this.failure, ...variablesOf(this.passedOut())], captures: [], body: [] };
  }

  private evaluateBody(): "done" | "stale" | "abandoned" {
    const { m, carried } = this;
    const [entry, outerStart] = [m.mark(), m.turnStart];
    this.start = m.turnStart = entry.serial;
    this.isStale = false;
    this.declare();
    startFromVariables(m, carried);
    m.failIf(call("isTooDeep", this.depth), "RangeError", [string("Maximum call stack size exceeded")]);
    const [receiver, ...args] = this.inputs.map((passed) => revive(m, passed.decode()));
    const result = inline(m, { ...this.first, receiver: receiver!, args, isGathered: true });
    m.turnStart = outerStart;
    if (m.mustGrow.size > 0) {
      m.rollBack(entry);
      carried.clear();
      return letGrow(m) ? "stale" : "abandoned";
    }

    const discovered = changedSince(m, entry).filter((cell) => !carried.has(cell));
    const checks = m.checks.slice(entry.checks);
    m.path = entry.path;
    const outputs = takeSnapshots(m, [result, ...[...carried.keys()].map(({ version }) => version.merged)], this.start);
    outputs.every((snapshot) => canOutlive(m, snapshot, this.start));
    if (m.build.diagnostics.length > entry.diagnostics) return "abandoned";
    m.rollBack(entry);
    this.admit(this.passedOut(), outputs);
    for (const cell of discovered) {
      carried.set(cell, new Passed());
      carried.get(cell)!.admit(m.read(cell));
    }
    if (this.isStale || discovered.length > 0) return "stale";
    this.routine.body = [
      ...this.failureOf(checks),
      ...this.passedOut().flatMap((passed, at) => passed.encode(outputs[at]!)),
    ];
    return "done";
  }

  /** The site and the message of the first check that holds. */
  private failureOf(checks: readonly Check[]): Expr[] {
    const { sites } = this.shared;
    return checks.reduceRight(
      (later, check) => {
        const own =
          check.name === PASSED_ON
            ? check.message.map(({ value }) => value)
            : [int(sites.push(check)), concat(check.message.map(textOf), check.when)];
        return own.map((part, at) => select(check.when, part, later[at]!));
      },
      [int(0), string("")],
    );
  }

  private call(frame: Expr, depth: Expr, snapshots: readonly Snapshot[]): Value {
    const { m } = this;
    if (this.isStale) this.declare();
    const args = this.passedIn().flatMap((passed, at) => passed.encode(snapshots[at]!));
    const enter = m.reached;
    const results = invoke(this.routine, enter, [frame, depth, ...args]);
    const resultOf = new Map<Expr, Expr>(this.routine.results.map((variable, at) => [variable, results[at]!]));
    // A row that makes no call keeps what it had.
    this.routine.parameters.slice(2).forEach((variable, at) => {
      if (resultOf.has(variable)) resultOf.set(variable, select(enter, resultOf.get(variable)!, args[at]!));
    });
    const decoded = (passed: Passed): Snapshot => passed.decode((variable) => resultOf.get(variable)!);
    this.fail(results[0]!, results[1]!);
    const value = revive(m, decoded(this.returned));
    if (value.length === 0) m.path = FALSE;
    for (const [cell, passed] of this.carried) restore(m, cell, decoded(passed));
    return value;
  }

  private fail(site: Expr, text: Expr): void {
    const { m, shared } = this;
    if (shared.active.length > 0) return m.failIf(not(call("eq", site, int(0))), PASSED_ON, [site, text]);
    for (const [index, check] of shared.sites.splice(0).entries()) {
      const when = and(m.path, call("eq", site, int(index + 1)));
      m.addCheck({ ...check, when, message: [{ when: TRUE, value: text }] });
    }
  }
}
