import { ts } from "ts-morph";
import { int } from "../../../ir/expr/build.js";
import { toText, withDefault } from "./convert.js";
import { evaluate, unwrap } from "./expressions.js";
import { fail } from "./host.js";
import type { Machine } from "./machine.js";
import { arrayValue, copyProperties, newObject, withElements } from "./objects.js";
import { getComputed, setComputed } from "./properties.js";
import { readVariable, writeVariable, type Scope } from "./scope.js";
import { sequenceValue } from "./sequences/local-arrays.js";
import { elementAt, runtimeSequenceOf, sliced } from "./sequences/reading.js";
import { isNullish, isPoisoned, knownPrimitive, only, POISON, stringValue, UNDEFINED, type Value } from "./value.js";

/** Something to assign to, whose owner and key have been evaluated. */
export interface Reference {
  get(): Value;
  set(value: Value): void;
}

/** One slot of a destructuring pattern, in a declaration or an assignment. */
interface Slot {
  readonly target?: ts.Node | undefined;
  readonly key?: ts.PropertyName | undefined;
  readonly fallback?: ts.Expression | undefined;
  readonly isRest?: boolean;
}

type Declare = (name: string, value: Value) => void;

export function keyOf(m: Machine, scope: Scope, name: ts.PropertyName): Value {
  if (ts.isComputedPropertyName(name)) return evaluate(m, scope, name.expression);
  if (!ts.isPrivateIdentifier(name)) return stringValue(name.text);
  return m.refuse("unsupportedSyntax", "A lambda cannot use a #private member.", "Mark it `private` instead.");
}

export function keyOfAccess(m: Machine, scope: Scope, node: ts.AccessExpression): Value {
  return ts.isPropertyAccessExpression(node) ? keyOf(m, scope, node.name) : evaluate(m, scope, node.argumentExpression);
}

/** A key that must be known at build time. */
export function fixedKey(m: Machine, key: Value): string | undefined {
  const known = knownPrimitive(toText(m, key));
  if (!known && !isPoisoned(key)) {
    const suggestion = "Write out each key, and choose the values with `?:`.";
    m.refuse("changingShape", "This key must be known at build time.", suggestion);
  }
  return known?.value as string | undefined;
}

export function isAccess(node: ts.Node): node is ts.AccessExpression {
  return ts.isPropertyAccessExpression(node) || ts.isElementAccessExpression(node);
}

export function referenceTo(m: Machine, scope: Scope, target: ts.Expression): Reference {
  const node = unwrap(target);
  if (ts.isIdentifier(node)) {
    return { get: () => readVariable(m, scope, node.text), set: (value) => writeVariable(m, scope, node.text, value) };
  }
  if (!isAccess(node)) return { get: () => POISON, set: (value) => destructure(m, scope, node, value) };
  const owner = evaluate(m, scope, node.expression);
  const key = keyOfAccess(m, scope, node);
  return {
    get: () => m.split(owner, (atom) => getComputed(m, atom, key)),
    set: (value) => setComputed(m, owner, key, value),
  };
}

function slotOf(node: ts.Node): Slot {
  if (ts.isBindingElement(node)) {
    const key = node.propertyName ?? (node.name as ts.Identifier);
    return { target: node.name, key, fallback: node.initializer, isRest: node.dotDotDotToken !== undefined };
  }
  if (ts.isShorthandPropertyAssignment(node)) {
    return { target: node.name, key: node.name, fallback: node.objectAssignmentInitializer };
  }
  if (ts.isPropertyAssignment(node)) return { ...slotOf(node.initializer), key: node.name };
  if (ts.isSpreadElement(node) || ts.isSpreadAssignment(node)) return { target: node.expression, isRest: true };
  if (ts.isBinaryExpression(node)) return { target: node.left, fallback: node.right };
  return ts.isOmittedExpression(node) ? {} : { target: node };
}

/** Binds a name or pattern. Without `declare`, it assigns. */
export function destructure(m: Machine, scope: Scope, target: ts.Node, value: Value, declare?: Declare): void {
  const fill = ({ target: inner, fallback }: Slot, found: Value): void => {
    const filled = fallback ? withDefault(m, found, () => evaluate(m, scope, fallback)) : found;
    if (inner) destructure(m, scope, inner, filled, declare);
  };

  if (ts.isArrayBindingPattern(target) || ts.isArrayLiteralExpression(target)) {
    const slots = (target.elements as readonly ts.Node[]).map(slotOf);
    const part = (elements: Value[], index: number): Value =>
      slots[index]!.isRest ? arrayValue(m, elements.slice(index)) : (elements[index] ?? UNDEFINED);
    const pick = (elements: Value[]): Value =>
      arrayValue(
        m,
        slots.map((_, index) => part(elements, index)),
      );
    const parts = m.at(target, () =>
      m.split(value, (atom) => {
        const sequence = runtimeSequenceOf(m, atom);
        if (!sequence) return withElements(m, only(atom), pick);
        const parts = slots.map(({ isRest }, index) =>
          isRest ? sequenceValue(m, sliced(sequence, int(index), int(2 ** 31))) : elementAt(m, sequence, int(index)),
        );
        return arrayValue(m, parts);
      }),
    );
    slots.forEach((slot, index) =>
      fill(
        slot,
        m.split(parts, (atom) => getComputed(m, atom, stringValue(`${index}`))),
      ),
    );
  } else if (ts.isObjectBindingPattern(target) || ts.isObjectLiteralExpression(target)) {
    const source = m.at(target, () =>
      m.split(value, (atom) =>
        isNullish(atom) ? fail(m, "TypeError", `Cannot destructure ${atom.kind}`) : only(atom),
      ),
    );
    const taken: Value[] = [];
    for (const slot of (ts.isObjectBindingPattern(target) ? target.elements : target.properties).map(slotOf)) {
      if (slot.isRest) {
        const rest = newObject(m);
        const copied = copyProperties(
          m,
          rest,
          source,
          taken.flatMap((key) => fixedKey(m, key) ?? []),
        );
        fill(slot, isPoisoned(copied) ? POISON : only(rest));
      } else {
        const key = keyOf(m, scope, slot.key!);
        taken.push(key);
        fill(
          slot,
          m.split(source, (atom) => getComputed(m, atom, key)),
        );
      }
    }
  } else if (declare) {
    declare((target as ts.Identifier).text, value);
  } else {
    referenceTo(m, scope, target as ts.Expression).set(value);
  }
}
