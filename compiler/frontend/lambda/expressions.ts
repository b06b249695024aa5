import { ts } from "ts-morph";
import { FALSE, not } from "../../../ir/expr/build.js";
import { withBrand } from "./brands.js";
import { callValue, construct } from "./calls.js";
import { concatenate, nullishnessOf, toNumeric, truthOf } from "./convert.js";
import { fromHost } from "./host.js";
import type { Machine } from "./machine.js";
import { arrayValue, copyProperties, newObject, setOwn } from "./objects.js";
import { applyBinary, applyUnary, applyWithInteger, toPrimitive } from "./operators.js";
import { fixedKey, isAccess, keyOf, keyOfAccess, referenceTo } from "./patterns.js";
import { getComputed } from "./properties.js";
import { regExpLiteral } from "./regex/objects.js";
import { closureValue, readVariable, type Scope } from "./scope.js";
import { callWithArray, evaluateElements, evaluateList } from "./sequences/spread.js";
import { refuseSyntax } from "./unsupported.js";
import {
  ABSENT,
  absentAsUndefined,
  constantBoolean,
  constantNumber,
  isNullish,
  isPoisoned,
  NEVER,
  NULL,
  only,
  POISON,
  stringValue,
  typeOfAtom,
  UNDEFINED,
  type Atom,
  type Value,
} from "./value.js";

const { SyntaxKind } = ts;

/** Strips parentheses and what only concerns types. */
export function unwrap(node: ts.Expression): ts.Expression {
  const isWrapper =
    ts.isParenthesizedExpression(node) ||
    ts.isAssertionExpression(node) ||
    ts.isSatisfiesExpression(node) ||
    ts.isNonNullExpression(node) ||
    ts.isExpressionWithTypeArguments(node);
  return isWrapper ? unwrap(node.expression) : node;
}

function evaluateObject(m: Machine, scope: Scope, node: ts.ObjectLiteralExpression): Value {
  const object = newObject(m);
  let hasUnknownKeys = false;
  for (const property of node.properties) {
    m.at(property, () => {
      if (ts.isSpreadAssignment(property)) {
        if (isPoisoned(copyProperties(m, object, evaluate(m, scope, property.expression)))) hasUnknownKeys = true;
        return;
      }
      const key = fixedKey(m, keyOf(m, scope, property.name));
      const setsPrototype = key === "__proto__" && !ts.isComputedPropertyName(property.name);
      let value: Value;
      if (ts.isShorthandPropertyAssignment(property)) value = evaluate(m, scope, property.name);
      else if (ts.isMethodDeclaration(property)) value = closureValue(property, scope);
      else if (ts.isPropertyAssignment(property) && !setsPrototype) value = evaluate(m, scope, property.initializer);
      else value = refuseSyntax(m, property);
      if (key === undefined) hasUnknownKeys = true;
      else setOwn(m, object, key, value);
    });
  }
  return hasUnknownKeys ? POISON : only(object);
}

/** Goes on with one link of a chain, or gives `absent` if a `?.` here or before cuts the chain short. */
function link(
  m: Machine,
  node: ts.AccessExpression | ts.CallExpression,
  base: Value,
  run: (atom: Atom) => Value,
): Value {
  return m.split(base, (atom) =>
    atom.kind === "absent" || (node.questionDotToken && isNullish(atom)) ? ABSENT : run(atom),
  );
}

/** The value that a link applies to. It is `absent` only within one optional chain. */
function evaluateBase(m: Machine, scope: Scope, node: ts.AccessExpression | ts.CallExpression): Value {
  const base = unwrap(node.expression);
  const continues = ts.isOptionalChain(node) && ts.isOptionalChain(node.expression);
  if (continues && (isAccess(base) || ts.isCallExpression(base))) return m.at(base, () => evaluateLink(m, scope, base));
  return evaluate(m, scope, base);
}

function evaluateCall(m: Machine, scope: Scope, node: ts.CallExpression): Value {
  const call = (callee: Value, receiver: Value): Value => {
    // Arguments may hold mistakes of their own.
    if (isPoisoned(callee)) return evaluateElements(m, scope, node.arguments) ? POISON : callee;
    return link(m, node, callee, (fn) => {
      const args = evaluateElements(m, scope, node.arguments);
      if (!args) return POISON;
      return Array.isArray(args) ? callValue(m, only(fn), receiver, args) : callWithArray(m, fn, receiver, args);
    });
  };
  const callee = unwrap(node.expression);
  if (!isAccess(callee)) return call(evaluateBase(m, scope, node), UNDEFINED);
  const result = link(m, callee, evaluateBase(m, scope, callee), (receiver) =>
    call(getComputed(m, receiver, keyOfAccess(m, scope, callee)), only(receiver)),
  );
  // Parentheses end a chain, so `(a?.b)()` calls undefined.
  if (ts.isOptionalChain(node)) return result;
  return m.split(result, (atom) => (atom.kind === "absent" ? callValue(m, UNDEFINED, UNDEFINED, []) : only(atom)));
}

function evaluateLink(m: Machine, scope: Scope, node: ts.AccessExpression | ts.CallExpression): Value {
  if (ts.isCallExpression(node)) return evaluateCall(m, scope, node);
  return link(m, node, evaluateBase(m, scope, node), (owner) => getComputed(m, owner, keyOfAccess(m, scope, node)));
}

function shortCircuit(m: Machine, operator: string, left: Value, right: () => Value): Value {
  const truth = operator === "??" ? not(nullishnessOf(left)) : truthOf(m, left);
  const keep = (): Value => {
    // A boolean that decides the result is known, which keeps `a && b` a plain conjunction.
    const known = (atom: Atom): Value => (atom.kind === "boolean" ? constantBoolean(operator === "||") : only(atom));
    return operator === "??" ? m.narrow(left) : m.split(left, known);
  };
  return operator === "&&" ? m.branch(truth, right, keep) : m.branch(truth, keep, right);
}

function evaluateBinary(m: Machine, scope: Scope, { left, operatorToken, right }: ts.BinaryExpression): Value {
  const { kind } = operatorToken;
  const assigns = kind >= SyntaxKind.FirstAssignment && kind <= SyntaxKind.LastAssignment;
  const operator = ts.tokenToString(kind)!.slice(0, assigns ? -1 : undefined);
  const reference = assigns ? referenceTo(m, scope, left) : undefined;
  const store = (value: Value): Value => {
    reference?.set(value);
    return value;
  };
  if (kind === SyntaxKind.EqualsToken) return store(evaluate(m, scope, right));
  const first = reference ? reference.get() : evaluate(m, scope, left);
  if (["&&", "||", "??"].includes(operator)) {
    return shortCircuit(m, operator, first, () => store(evaluate(m, scope, right)));
  }
  return store(applyBinary(m, operator, first, evaluate(m, scope, right)));
}

function evaluateUnary(m: Machine, scope: Scope, node: ts.PrefixUnaryExpression | ts.PostfixUnaryExpression): Value {
  const { operator, operand } = node;
  if (operator !== SyntaxKind.PlusPlusToken && operator !== SyntaxKind.MinusMinusToken) {
    return applyUnary(m, operator, evaluate(m, scope, operand));
  }
  const reference = referenceTo(m, scope, operand);
  const before = toNumeric(m, reference.get());
  const after = applyWithInteger(m, operator === SyntaxKind.PlusPlusToken ? "+" : "-", before, 1);
  reference.set(after);
  return ts.isPrefixUnaryExpression(node) ? after : before;
}

function evaluateFunction(m: Machine, outer: Scope, node: ts.FunctionExpression | ts.ArrowFunction): Value {
  if (!node.name) return closureValue(node, outer);
  const scope = outer.child();
  const value = closureValue(node, scope);
  scope.cells.set(node.name.text, m.newCell(value));
  return value;
}

function dispatch(m: Machine, scope: Scope, node: ts.Expression): Value {
  if (ts.isIdentifier(node)) return readVariable(m, scope, node.text);
  if (isAccess(node) || ts.isCallExpression(node)) return absentAsUndefined(evaluateLink(m, scope, node));
  if (ts.isBinaryExpression(node)) return evaluateBinary(m, scope, node);
  if (ts.isNumericLiteral(node)) return constantNumber(Number(node.text));
  if (ts.isBigIntLiteral(node)) return fromHost(m, BigInt(node.text.slice(0, -1)));
  if (ts.isStringLiteralLike(node)) return stringValue(node.text);
  if (ts.isRegularExpressionLiteral(node)) return regExpLiteral(m, node.text);
  if (node.kind === SyntaxKind.TrueKeyword) return constantBoolean(true);
  if (node.kind === SyntaxKind.FalseKeyword) return constantBoolean(false);
  if (node.kind === SyntaxKind.NullKeyword) return NULL;
  if (node.kind === SyntaxKind.ThisKeyword) return readVariable(m, scope, "this");
  if (ts.isPrefixUnaryExpression(node) || ts.isPostfixUnaryExpression(node)) return evaluateUnary(m, scope, node);
  if (ts.isArrowFunction(node) || ts.isFunctionExpression(node)) return evaluateFunction(m, scope, node);
  if (ts.isObjectLiteralExpression(node)) return evaluateObject(m, scope, node);
  if (ts.isConditionalExpression(node)) {
    const test = truthOf(m, evaluate(m, scope, node.condition));
    return m.branch(
      test,
      () => evaluate(m, scope, node.whenTrue),
      () => evaluate(m, scope, node.whenFalse),
    );
  }
  if (ts.isArrayLiteralExpression(node)) {
    const elements = evaluateElements(m, scope, node.elements);
    if (!elements) return POISON;
    return Array.isArray(elements) ? arrayValue(m, elements) : only(elements);
  }
  if (ts.isTemplateExpression(node)) {
    const spans = node.templateSpans.flatMap((span) => [
      toPrimitive(m, evaluate(m, scope, span.expression)),
      stringValue(span.literal.text),
    ]);
    return concatenate(m, [stringValue(node.head.text), ...spans]);
  }
  if (ts.isTypeOfExpression(node)) {
    return m.split(evaluate(m, scope, node.expression), (atom) => stringValue(typeOfAtom(atom)));
  }
  if (ts.isVoidExpression(node)) return m.split(evaluate(m, scope, node.expression), () => UNDEFINED);
  if (ts.isNewExpression(node)) {
    const callee = evaluate(m, scope, node.expression);
    const args = evaluateList(m, scope, node.arguments ?? []);
    return args ? m.split(callee, (atom) => construct(m, atom, args)) : POISON;
  }
  return refuseSyntax(m, node);
}

export function evaluate(m: Machine, scope: Scope, expression: ts.Expression): Value {
  if (m.path === FALSE) return NEVER;
  const node = unwrap(expression);
  const value = m.at(node, () => dispatch(m, scope, node));
  return m.path === FALSE ? NEVER : withBrand(m, expression, value);
}
