import { ts } from "ts-morph";
import type { Machine } from "./machine.js";
import type { Value } from "./value.js";

const { SyntaxKind } = ts;

const MOVE_OUT = "Move it out of the lambda, where all of TypeScript works.";
const PLAIN_PROPERTY = "Use a plain property or a method.";

const SYNTAX: Partial<Record<ts.SyntaxKind, readonly [what: string, suggestion: string]>> = {
  [SyntaxKind.TryStatement]: ["try", "Test for the bad case with `if`, and return null for it."],
  [SyntaxKind.TaggedTemplateExpression]: ["a tagged template", "Call the function directly."],
  [SyntaxKind.DeleteExpression]: ["delete", "Leave the key out with a rest pattern: const { key, ...rest } = r."],
  [SyntaxKind.ClassDeclaration]: ["a class declaration", MOVE_OUT],
  [SyntaxKind.ClassExpression]: ["a class expression", MOVE_OUT],
  [SyntaxKind.EnumDeclaration]: ["an enum declaration", MOVE_OUT],
  [SyntaxKind.GetAccessor]: ["a getter in its own object", PLAIN_PROPERTY],
  [SyntaxKind.SetAccessor]: ["a setter", PLAIN_PROPERTY],
  [SyntaxKind.PropertyAssignment]: ["`__proto__:`, which sets the prototype", 'Write the key as ["__proto__"].'],
  [SyntaxKind.OmittedExpression]: ["an array with a hole", "Write undefined in its place."],
  [SyntaxKind.SuperKeyword]: ["super", "Move the shared code into a function."],
  [SyntaxKind.VariableDeclarationList]: ["using", "Declare it with const."],
};

export function refuseSyntax(m: Machine, node: ts.Node): Value {
  const [what, suggestion] = SYNTAX[node.kind] ?? ["this syntax", MOVE_OUT];
  return m.refuse("unsupportedSyntax", `A lambda cannot use ${what}.`, suggestion, node);
}

const DATE_ADVICE = 'Use day("2025-01-01"), year(d) and the helpers in dt. Pass today as a t.date parameter.';

function isMemberOf(owner: object, fn: unknown): boolean {
  return Object.values(Object.getOwnPropertyDescriptors(owner)).some(({ value }) => value === fn);
}

/** Explains why a function with no source and no entry among the builtins cannot be called. */
export function refuseFunction(m: Machine, fn: { readonly name: string }): Value {
  const site = ts.isCallExpression(m.site) || ts.isNewExpression(m.site) ? m.site.expression.getText() : "";
  const name = /^[\w$.?!]{1,60}$/.test(site) ? site : fn.name || "this function";
  if (fn === Math.random) {
    return m.refuse(
      "impure",
      "Math.random would make results differ from run to run.",
      "Hash a column, as in hash(r.id).",
    );
  }
  if (fn === Date || isMemberOf(Date, fn) || isMemberOf(Date.prototype, fn) || fn === performance.now) {
    return m.refuse("impure", `A lambda cannot use ${name}: it has no clock and no Date objects.`, DATE_ADVICE);
  }
  if (isMemberOf(console, fn)) {
    return m.refuse("impure", `A lambda cannot print with ${name}.`, "Return the value as a column, or throw it.");
  }
  let suggestion = "Use the functions listed in docs/lambdas.md, or write it in one of your own files.";
  if (isMemberOf(String.prototype, fn) || isMemberOf(RegExp.prototype, fn)) {
    suggestion = "Use the methods that docs/strings.md lists.";
  } else if (isMemberOf(Array.prototype, fn)) {
    suggestion = "Use the methods listed in docs/arrays.md, or a loop.";
  } else if (/^[A-Z]/.test(fn.name)) {
    suggestion = "Create the object outside the lambda, or use an object literal.";
  }
  return m.refuse("unsupportedFunction", `A lambda cannot call ${name}.`, suggestion);
}
