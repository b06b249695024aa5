import { ts } from "ts-morph";
import { and, FALSE, not, or, string, TRUE } from "../../../ir/expr/build.js";
import type { Expr } from "../../../ir/expr/node.js";
import { equals } from "./compare.js";
import { messagePartsOf, truthOf } from "./convert.js";
import { evaluate } from "./expressions.js";
import { executeForEach, executeLoop } from "./loops.js";
import type { Machine } from "./machine.js";
import { destructure } from "./patterns.js";
import { blockScope, initialize, isBlockScoped, type Scope } from "./scope.js";
import { refuseSyntax } from "./unsupported.js";
import { NEVER, only, POISON, UNDEFINED, type Value } from "./value.js";

export function executeBlock(m: Machine, outer: Scope, statements: readonly ts.Statement[]): void {
  const scope = blockScope(m, outer, statements);
  for (const statement of statements) execute(m, scope, statement);
}

/** Runs statements for the rows of each case. Exactly one must hold. */
export function executeCases(m: Machine, cases: readonly (readonly [when: Expr, run: () => void])[]): void {
  const entry = m.mark();
  const ends = cases.map(([when, run]) => {
    m.path = entry.path;
    const decided = m.decide(when);
    m.path = decided === undefined ? and(entry.path, when) : decided ? entry.path : FALSE;
    if (m.path !== FALSE) run();
    return m.path;
  });
  m.join(entry, ends);
}

/** Binds one declaration of a list. */
export function declare(m: Machine, scope: Scope, declaration: ts.VariableDeclaration, value: Value): void {
  const list = declaration.parent as ts.VariableDeclarationList;
  // Rows can reach a later case of a switch without passing a declaration in an earlier one.
  const isPassedByAll = isBlockScoped(list) && !ts.isCaseOrDefaultClause(list.parent.parent);
  destructure(m, scope, declaration.name, value, (name, part) =>
    isPassedByAll ? initialize(m, scope, name, part) : m.write(scope.find(name)!, part),
  );
}

export function executeDeclarations(m: Machine, scope: Scope, list: ts.VariableDeclarationList): void {
  if (list.flags & ts.NodeFlags.Using) refuseSyntax(m, list);
  for (const each of list.declarations) {
    if (each.initializer) declare(m, scope, each, evaluate(m, scope, each.initializer));
    else if (isBlockScoped(list)) declare(m, scope, each, UNDEFINED);
  }
}

function executeSwitch(m: Machine, outer: Scope, node: ts.SwitchStatement): void {
  const subject = evaluate(m, outer, node.expression);
  const { clauses } = node.caseBlock;
  const scope = blockScope(
    m,
    outer,
    clauses.flatMap(({ statements }) => [...statements]),
  );
  const entry = m.mark();
  const pathWhere = (test: Expr): Expr => {
    const decided = m.decide(test);
    return decided === undefined ? and(m.path, test) : decided ? m.path : FALSE;
  };
  const starts = clauses.map((clause) => {
    if (!ts.isCaseClause(clause)) return undefined;
    const matches = equals(m, subject, evaluate(m, scope, clause.expression));
    const start = pathWhere(matches);
    m.path = pathWhere(not(matches));
    return start;
  });
  const unmatched = m.path;
  m.path = FALSE;
  clauses.forEach(({ statements }, index) => {
    m.path = or(m.path, starts[index] ?? unmatched);
    for (const statement of statements) execute(m, scope, statement);
  });
  if (!starts.includes(undefined)) m.path = or(m.path, unmatched);
  m.resume(entry, "break", node);
}

function executeThrow(m: Machine, thrown: Value): void {
  m.split(thrown, (atom) => {
    if (atom.kind === "error") m.failIf(TRUE, atom.name, atom.parts);
    else if (atom.kind !== "host" || !(atom.value instanceof Error))
      m.failIf(TRUE, "Error", messagePartsOf(m, only(atom)));
    else m.failIf(TRUE, atom.value.name, [string(atom.value.message.toWellFormed())]);
    return NEVER;
  });
  m.path = FALSE;
}

function targetOf(jump: ts.BreakOrContinueStatement): ts.Node | undefined {
  const isBreak = ts.isBreakStatement(jump);
  if (!jump.label) {
    return ts.findAncestor(
      jump,
      (node) => ts.isIterationStatement(node, false) || (isBreak && ts.isSwitchStatement(node)),
    );
  }
  let target = ts.findAncestor(jump, (node) => ts.isLabeledStatement(node) && node.label.text === jump.label!.text);
  while (!isBreak && target && ts.isLabeledStatement(target)) target = target.statement;
  return target;
}

function dispatch(m: Machine, scope: Scope, node: ts.Statement): void {
  if (ts.isExpressionStatement(node)) return void evaluate(m, scope, node.expression);
  if (ts.isVariableStatement(node)) return executeDeclarations(m, scope, node.declarationList);
  if (ts.isBlock(node)) return executeBlock(m, scope, node.statements);
  if (ts.isSwitchStatement(node)) return executeSwitch(m, scope, node);
  if (ts.isThrowStatement(node)) return executeThrow(m, evaluate(m, scope, node.expression));
  if (ts.isForOfStatement(node) || ts.isForInStatement(node)) return executeForEach(m, scope, node);
  if (ts.isForStatement(node) || ts.isWhileStatement(node) || ts.isDoStatement(node))
    return executeLoop(m, scope, node);
  if (ts.isReturnStatement(node)) {
    return m.jump({ kind: "return", value: node.expression ? evaluate(m, scope, node.expression) : UNDEFINED });
  }
  if (ts.isBreakOrContinueStatement(node)) {
    return m.jump({ kind: ts.isBreakStatement(node) ? "break" : "continue", target: targetOf(node), value: NEVER });
  }
  if (ts.isIfStatement(node)) {
    const test = truthOf(m, evaluate(m, scope, node.expression));
    return executeCases(m, [
      [test, () => execute(m, scope, node.thenStatement)],
      [not(test), () => node.elseStatement && execute(m, scope, node.elseStatement)],
    ]);
  }
  if (ts.isLabeledStatement(node)) {
    const entry = m.mark();
    execute(m, scope, node.statement);
    return m.resume(entry, "break", node);
  }
  const doesNothing = [
    ts.isFunctionDeclaration,
    ts.isEmptyStatement,
    ts.isTypeAliasDeclaration,
    ts.isInterfaceDeclaration,
  ];
  if (doesNothing.some((is) => is(node)) || node.kind === ts.SyntaxKind.DebuggerStatement) return;
  refuseSyntax(m, node);
  // What follows may depend on this statement, so it is not examined.
  m.jump({ kind: "return", value: POISON });
}

export function execute(m: Machine, scope: Scope, node: ts.Statement): void {
  if (m.path !== FALSE) m.at(node, () => dispatch(m, scope, node));
}
