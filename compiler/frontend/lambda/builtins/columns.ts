// The members of `cols`, inside lambdas.
import { and, not, or } from "../../../../ir/expr/build.js";
import type { Expr } from "../../../../ir/expr/node.js";
import { formatType } from "../../../../runtime/contract/column-type.js";
import { cols } from "../../../dsl/cols.js";
import type { Family } from "../../../dsl/selector-types.js";
import { ColumnSelector } from "../../../dsl/selector.js";
import { familyOf, SELECTORS } from "../../../dsl/selectors.js";
import { ArgumentError, show } from "../../../dsl/type-arguments.js";
import { applyAcross, buildTimeValue, candidatesOfRow, pickedNames, withArguments } from "../../plan/across.js";
import { constantBigint } from "../bigints.js";
import { equals, order } from "../compare.js";
import { nullishnessOf, truthOf } from "../convert.js";
import { fromHost } from "../host.js";
import type { Machine } from "../machine.js";
import { applyBinary } from "../operators.js";
import { getProperty } from "../properties.js";
import { choose, constantNumber, isNullish, NULL, only, UNDEFINED, type Atom, type Value } from "../value.js";
import { membersOf, type Builtin, type BuiltinEntry } from "./builtin.js";

const SUMMABLE: readonly Family[] = ["number", "bigint", "decimal", "duration"];
const ORDERED: readonly Family[] = [...SUMMABLE, "string", "date", "timestamp", "time"];

/** A column of the row. Its value is arbitrary where it is not valid. */
interface Operand {
  readonly atom: Atom;
  readonly valid: Expr;
}

function atBuildTime(fn: (...args: never[]) => unknown): BuiltinEntry {
  const compile: Builtin = (m, args, receiver) =>
    withArguments(m, [receiver, ...args], () => {
      const [self, ...given] = [receiver, ...args].map((each) => buildTimeValue(m, each));
      return fromHost(m, Reflect.apply(fn, self, given));
    });
  return [fn, compile];
}

function onRow(compile: (m: Machine, row: Atom, args: readonly Value[]) => Value): Builtin {
  return (m, [row = UNDEFINED, ...args]) =>
    m.split(row, (atom) => withArguments(m, args, () => compile(m, atom, args)));
}

function operandsOf(m: Machine, method: string, families: readonly Family[], row: Atom, columns?: Value): Operand[] {
  const candidates = candidatesOfRow(m, row);
  const names = pickedNames(m, candidates, columns);
  const describe = (name: string): string => `${show(name)} (${formatType(candidates.typeOf(name))})`;
  const found = names.map((name) => familyOf(candidates.typeOf(name)));
  const suggestion = `Pick columns of one kind, as in cols.${method}(r, cols.type("number")).`;
  return names.map((name, index) => {
    if (!families.includes(found[index]!))
      throw new ArgumentError(`cols.${method} cannot take ${describe(name)}`, suggestion);
    if (found[index] !== found[0])
      throw new ArgumentError(
        `cols.${method} cannot combine ${describe(names[0]!)} with ${describe(name)}`,
        suggestion,
      );
    const value = m.narrow(getProperty(m, row, name));
    return { atom: value.find(({ atom }) => !isNullish(atom))!.atom, valid: not(nullishnessOf(value)) };
  });
}

const sum = onRow((m, row, [columns]) => {
  const operands = operandsOf(m, "sum", SUMMABLE, row, columns);
  const zero = operands[0]?.atom.kind === "bigint" ? constantBigint(0n) : constantNumber(0);
  return operands.reduce((total, { atom, valid }) => applyBinary(m, "+", total, choose(valid, only(atom), zero)), zero);
});

function extreme(side: "min" | "max"): Builtin {
  return onRow((m, row, [columns]) => {
    const [first, ...rest] = operandsOf(m, side, ORDERED, row, columns);
    if (!first) return NULL;
    let [best, isFound] = [only(first.atom), first.valid];
    for (const { atom, valid } of rest) {
      const beats = truthOf(m, side === "min" ? order(m, "lt", only(atom), best) : order(m, "lt", best, only(atom)));
      const isUsable = atom.kind === "number" ? and(isFound, equals(m, best, best)) : isFound;
      best = choose(and(valid, or(not(isUsable), beats)), only(atom), best);
      isFound = or(isFound, valid);
    }
    return choose(isFound, best, NULL);
  });
}

const { or: union, and: intersection, except, exactly } = ColumnSelector.prototype;

export const COLUMN_BUILTINS: BuiltinEntry[] = [
  ...[...Object.values(SELECTORS), union, intersection, except, exactly].map(atBuildTime),
  ...membersOf(cols, {
    map: onRow((m, row, args) => applyAcross(m, candidatesOfRow(m, row), args, (name) => getProperty(m, row, name))),
    sum,
    min: extreme("min"),
    max: extreme("max"),
  }),
];
