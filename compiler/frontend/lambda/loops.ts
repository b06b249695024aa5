import { ts } from "ts-morph";
import { FALSE, not, TRUE } from "../../../ir/expr/build.js";
import type { Expr } from "../../../ir/expr/node.js";
import { truthOf } from "./convert.js";
import { evaluate } from "./expressions.js";
import { LIMITS } from "./limits.js";
import type { Machine } from "./machine.js";
import { fixedKeysOf } from "./objects.js";
import { destructure } from "./patterns.js";
import { runtimeLoop } from "./runtime-loop.js";
import { blockScope, type Scope } from "./scope.js";
import { forEachElement } from "./sequences/iteration.js";
import { declare, execute, executeCases, executeDeclarations } from "./statements.js";
import { isNullish, NEVER, POISON, stringValue, type Atom, type Value } from "./value.js";

type ConditionLoop = ts.ForStatement | ts.WhileStatement | ts.DoStatement;

function executeBody(m: Machine, scope: Scope, node: ts.IterationStatement): void {
  const entry = m.mark();
  execute(m, scope, node.statement);
  m.resume(entry, "continue", node);
}

function testOf(m: Machine, scope: Scope, node: ConditionLoop): Expr {
  const condition = ts.isForStatement(node) ? node.condition : node.expression;
  return condition ? truthOf(m, evaluate(m, scope, condition)) : TRUE;
}

/** What follows the body in each turn. Gives whether there is another turn. */
function advance(m: Machine, scope: Scope, node: ConditionLoop): Expr {
  if (ts.isForStatement(node) && node.incrementor) evaluate(m, scope, node.incrementor);
  return testOf(m, scope, node);
}

/** Each turn of a `for` has its own copy of its variables, which closures can tell. */
function copyOf(m: Machine, scope: Scope): Scope {
  const copy = scope.parent!.child();
  for (const [name, cell] of scope.cells) copy.cells.set(name, m.newCell(m.read(cell)));
  return copy;
}

/** Unrolls a loop that has been entered, or else leaves no trace and says why not. */
function unroll(
  m: Machine,
  first: Scope,
  node: ConditionLoop,
  turns: number,
  steps: number,
): "done" | "long" | "varies" {
  const entry = m.mark();
  const lastStep = m.usage.steps + steps;
  let again: boolean | undefined = true;
  for (let turn = 0, scope = first; again && turn < turns && m.usage.steps < lastStep; turn++) {
    executeBody(m, scope, node);
    scope = copyOf(m, scope);
    const test = advance(m, scope, node);
    again = m.path !== FALSE && m.decide(test);
  }
  if (again === false) return "done";
  m.rollBack(entry);
  return again ? "long" : "varies";
}

function repeat(m: Machine, scope: Scope, node: ConditionLoop): void {
  const entry = m.mark();
  const outcome = unroll(m, scope, node, LIMITS.unrolledTurns, LIMITS.unrolledSteps);
  if (outcome === "done") return;
  const runTurn = (): void => {
    executeBody(m, scope, node);
    const test = advance(m, scope, node);
    executeCases(m, [
      [test, () => undefined],
      [not(test), () => m.jump({ kind: "break", target: node, value: NEVER })],
    ]);
  };
  runtimeLoop(m, node, runTurn);

  // With every turn written out, an array that the loop fills keeps its objects, and a closure may outlive its turn.
  const mistakes = m.build.diagnostics.slice(entry.diagnostics);
  const resizes = (): boolean =>
    m.mustGrow.size > 0 || m.changes.slice(entry.changes).some(({ grown }) => grown && grown.serial < entry.serial);
  if (mistakes.length === 0 && (outcome === "varies" || m.mustGrow.size > 0 || !resizes())) return;
  m.rollBack(entry);
  const isUnrolled = outcome === "long" && unroll(m, scope, node, LIMITS.entries, LIMITS.steps / 4) === "done";
  if (isUnrolled && (mistakes.length > 0 || !resizes())) return;
  m.rollBack(entry);
  if (mistakes.length === 0) return void runtimeLoop(m, node, runTurn);
  m.build.diagnostics.push(...mistakes);
  m.jump({ kind: "return", value: POISON });
}

export function executeLoop(m: Machine, outer: Scope, node: ConditionLoop): void {
  const initializer = ts.isForStatement(node) ? node.initializer : undefined;
  const scope = blockScope(m, outer, initializer ? [initializer] : []);
  if (initializer && ts.isVariableDeclarationList(initializer)) executeDeclarations(m, scope, initializer);
  else if (initializer) evaluate(m, scope, initializer);

  const enters = ts.isDoStatement(node) ? TRUE : testOf(m, scope, node);
  const entry = m.mark();
  executeCases(m, [
    [enters, () => repeat(m, scope, node)],
    [not(enters), () => undefined],
  ]);
  m.resume(entry, "break", node);
}

export function executeForEach(m: Machine, outer: Scope, node: ts.ForInOrOfStatement): void {
  const { initializer } = node;
  const visit = (item: Value): void => {
    const scope = blockScope(m, outer, [initializer]);
    if (ts.isVariableDeclarationList(initializer)) declare(m, scope, initializer.declarations[0]!, item);
    else destructure(m, scope, initializer, item);
    executeBody(m, scope, node);
  };
  const iterate = (atom: Atom): void => {
    if (ts.isForOfStatement(node) || atom.kind === "poison") return forEachElement(m, atom, visit, { statement: node });
    for (const key of isNullish(atom) ? [] : (fixedKeysOf(m, atom)?.map(stringValue) ?? [POISON]))
      if (m.path !== FALSE) visit(key);
  };
  const collections = evaluate(m, outer, node.expression);
  const entry = m.mark();
  executeCases(
    m,
    collections.map(({ when, atom }) => [when, () => iterate(atom)]),
  );
  m.resume(entry, "break", node);
}
