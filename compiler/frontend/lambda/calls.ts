import { ts } from "ts-morph";
import { and, not } from "../../../ir/expr/build.js";
import { builtinFor } from "./builtins/index.js";
import { messagePartsOf, withDefault } from "./convert.js";
import { evaluate } from "./expressions.js";
import { fail } from "./host.js";
import { LIMITS } from "./limits.js";
import { nextSerial, type Machine } from "./machine.js";
import { arrayValue } from "./objects.js";
import { destructure } from "./patterns.js";
import { newRegExp } from "./regex/objects.js";
import { callFunction } from "./recursion.js";
import { blockScope, boundNames, hoistVars, initialize, Scope } from "./scope.js";
import { evaluateList } from "./sequences/spread.js";
import { execute, executeBlock } from "./statements.js";
import { refuseFunction } from "./unsupported.js";
import {
  ABSENT,
  choose,
  describeAtom,
  NEVER,
  only,
  POISON,
  stringValue,
  UNDEFINED,
  type Atom,
  type Value,
} from "./value.js";

type Callable = ts.FunctionLikeDeclaration;

export function functionNodeOf(m: Machine, atom: Atom): Callable | undefined {
  if (atom.kind === "closure") return atom.node;
  return atom.kind === "host" ? m.build.quotes.get(atom.value)?.node : undefined;
}

/** One call of a function of the user's. */
export interface Invocation {
  readonly node: Callable;
  readonly outer: Scope;
  readonly receiver: Value;
  readonly args: readonly Value[];
  /** The argument of a rest parameter is its array already. */
  readonly isGathered?: boolean;
}

function bindParameters(m: Machine, { node, outer, receiver, args, isGathered }: Invocation): Scope {
  const scope = outer.child();
  if (!ts.isArrowFunction(node)) scope.cells.set("this", m.newCell(receiver));
  const parameters = node.parameters.filter(({ name }) => !ts.isIdentifier(name) || name.text !== "this");
  for (const name of parameters.flatMap((each) => boundNames(each.name))) scope.cells.set(name, m.newCell(ABSENT));
  parameters.forEach(({ name, dotDotDotToken, initializer }, index) => {
    const given = dotDotDotToken && !isGathered ? arrayValue(m, args.slice(index)) : (args[index] ?? UNDEFINED);
    const value = initializer ? withDefault(m, given, () => evaluate(m, scope, initializer)) : given;
    destructure(m, scope, name, value, (each, part) => initialize(m, scope, each, part));
  });
  return scope;
}

function runBody(m: Machine, scope: Scope, body: ts.Block): Value {
  const entry = m.mark();
  hoistVars(m, scope, body);
  executeBlock(m, scope, body.statements);
  m.jump({ kind: "return", value: UNDEFINED });
  const returns = m.land(entry, "return");
  m.join(
    entry,
    returns.map(({ when }) => when),
  );

  // Each return is tested only among the rows that the earlier ones left, which keeps the tests short.
  let remaining = entry.path;
  const tests = returns.map(({ when }) => {
    const test = m.relativeTo(remaining, when);
    remaining = and(remaining, not(test));
    return test;
  });
  return returns.reduceRight((later, { value }, index) => choose(tests[index]!, value, later), NEVER);
}

export function inline(m: Machine, invocation: Invocation): Value {
  const { node } = invocation;
  if (node.asteriskToken || ts.getCombinedModifierFlags(node) & ts.ModifierFlags.Async) {
    const message = `A lambda cannot be or call ${node.asteriskToken ? "a generator" : "an async function"}.`;
    return m.refuse("unsupportedSyntax", message, "Do that work outside the lambda, and capture its result.");
  }
  if (m.calls.length > LIMITS.calls) {
    if (new Set(m.calls.map(({ callee }) => callee)).size < m.calls.length) {
      const message = "This recursion makes a new function for each call, and does not end at build time.";
      m.abandon("recursion", message, "Declare the function once, and pass it values.");
    }
    m.abandon("tooLarge", `Calls are nested more than ${LIMITS.calls} deep.`, "Split the work over several steps.");
  }
  m.calls.push({ site: m.site, callee: node });
  const scope = bindParameters(m, invocation);
  const body = node.body!;
  const result = ts.isBlock(body) ? runBody(m, scope, body) : evaluate(m, scope, body);
  m.calls.pop();
  return result;
}

export function callValue(
  m: Machine,
  callee: Value,
  receiver: Value,
  args: readonly Value[],
  isGathered: boolean = false,
): Value {
  const enter = (node: Callable, outer: Scope): Value => callFunction(m, { node, outer, receiver, args, isGathered });
  return m.split(callee, (atom) => {
    if (atom.kind === "closure") return enter(atom.node, atom.scope);
    if (atom.kind === "intrinsic") return atom.call(m, args);
    if (atom.kind !== "host" || typeof atom.value !== "function") {
      return fail(m, "TypeError", `${describeAtom(atom)} is not a function`);
    }
    const quote = m.build.quotes.get(atom.value);
    if (quote) return enter(quote.node, new Scope(quote.captured));
    if (isErrorClass(atom.value)) return construct(m, atom, args);
    const builtin = builtinFor(atom.value);
    return builtin?.(m, args, receiver) ?? refuseFunction(m, atom.value);
  });
}

function isErrorClass(fn: object): fn is ErrorConstructor {
  return fn === Error || (fn as ErrorConstructor).prototype instanceof Error;
}

/** The message of `new errorClass(...args)`. A user's constructor is followed as far as its `super(…)`. */
function messageOf(m: Machine, errorClass: object, args: readonly Value[]): Value {
  if (errorClass === Error) return withDefault(m, args[0] ?? UNDEFINED, () => stringValue(""));
  const parent = Object.getPrototypeOf(errorClass) as object;
  const quote = m.build.quotes.get(errorClass);
  if (!quote) {
    const source = Function.prototype.toString.call(errorClass);
    const passesMessageOn =
      errorClass !== AggregateError && !/\bconstructor\s*\(|^function(?!.*\[native code\])/.test(source);
    return passesMessageOn ? messageOf(m, parent, args) : refuseFunction(m, errorClass as ErrorConstructor);
  }
  const { statements } = quote.node.body as ts.Block;
  const scope = blockScope(
    m,
    bindParameters(m, { node: quote.node, outer: new Scope(quote.captured), receiver: UNDEFINED, args }),
    statements,
  );
  for (const statement of statements) {
    const call = ts.isExpressionStatement(statement) ? statement.expression : undefined;
    if (call && ts.isCallExpression(call) && call.expression.kind === ts.SyntaxKind.SuperKeyword) {
      const passed = evaluateList(m, scope, call.arguments);
      return passed ? messageOf(m, parent, passed) : POISON;
    }
    execute(m, scope, statement);
  }
  return refuseFunction(m, errorClass as ErrorConstructor);
}

/** `new callee(...args)`, which is for errors, arrays and sets. */
export function construct(m: Machine, callee: Atom, args: readonly Value[]): Value {
  if (callee.kind !== "host" || typeof callee.value !== "function") return refuseFunction(m, { name: "Constructor" });
  if (callee.value === RegExp) return newRegExp(m, args);
  if (callee.value === Set || callee.value === Array) return callValue(m, only(callee), UNDEFINED, args);
  if (!isErrorClass(callee.value)) return refuseFunction(m, callee.value);
  const parts = messagePartsOf(m, messageOf(m, callee.value, args));
  return only({ kind: "error", name: callee.value.name || "Error", parts, serial: nextSerial() });
}
