// Compiles the init, step and merge lambdas of a user's aggregate.
import { wellFormed } from "../../../ir/expr/halves.js";
import { newColumn, type Column } from "../../../ir/expr/node.js";
import { columnsOf } from "../../../ir/expr/traverse.js";
import { isSameType } from "../../../ir/expr/types.js";
import type { AggregateCall, Transition } from "../../../ir/plan/operators/aggregate.js";
import { exprsOfChecks, exprsOfDefinitions } from "../../../ir/plan/parts.js";
import {
  logicalType,
  NARROW_DECIMAL_DIGITS,
  type ColumnKind,
  type ColumnType,
} from "../../../runtime/contract/column-type.js";
import { callValue } from "../lambda/calls.js";
import { Machine } from "../lambda/machine.js";
import { arrayValue, hasUnknownLength, newObject, ownKeysOf } from "../lambda/objects.js";
import { getProperty } from "../lambda/properties.js";
import { unitOf, widerMeaning, type Meaning } from "../lambda/units.js";
import {
  describeAtom,
  isNullish,
  isPoisoned,
  isScalar,
  only,
  UNDEFINED,
  valueOfColumn,
  type Atom,
  type Scalar,
  type Value,
} from "../lambda/value.js";
import type { NamedColumns } from "./arguments.js";
import { typeOfCases } from "./result-types.js";
import { rowValue } from "./steps.js";
import { storeAs } from "./store-as.js";
import { requireFunction, requireOnly } from "./summary-inputs.js";
import { isFunction, optionsOf, refuse, Refused } from "./summary-options.js";

const STATE_KINDS: Readonly<Record<Scalar["kind"], ColumnKind>> = {
  boolean: "bool",
  number: "f64",
  bigint: "i64",
  string: "string",
  packed: "string",
};

const MAX_STATE_DEPTH = 8;

/** One value of a state, with all that it has been seen to hold. */
class Part {
  kind: Scalar["kind"] | undefined;
  missing: Atom | undefined;
  /** Set for the types that their kind does not tell. */
  private type: ColumnType | undefined;

  constructor(readonly name: string) {}

  /** Gives whether the value held something new. */
  learn(m: Machine, value: Value): boolean {
    const before = [this.kind, this.missing, this.type];
    if (isPoisoned(value)) throw new Refused();
    for (const { atom } of value) {
      if (!isScalar(atom) && !isNullish(atom)) {
        const suggestion = "Have init give every object and array, with null for the values that are still missing.";
        refuse(m, `${this.name} cannot be ${describeAtom(atom)}.`, suggestion);
      }
      if (isScalar(atom)) this.kind ??= atom.kind;
      if (isNullish(atom)) this.missing ??= atom;
      if (atom.kind !== this.kind && atom.kind !== this.missing?.kind) {
        const message = `${this.name} is sometimes ${isScalar(atom) ? this.kind : this.missing!.kind} and sometimes ${atom.kind}.`;
        refuse(m, message, "Give it one type in init, step and merge, and use null for a missing value.");
      }
      if (atom.kind === "bigint" && atom.meaning) this.learnMeaning(atom.meaning);
      if (atom.kind === "packed" && !isSameType((this.type ??= atom.type), atom.type))
        refuse(m, `${this.name} is sometimes ${describeAtom(atom)} and sometimes not.`, "Give it one type.");
    }
    return this.kind !== before[0] || this.missing !== before[1] || this.type !== before[2];
  }

  /** A decimal has at least the digits that cost nothing. Another unit is refused when it is stored. */
  private learnMeaning(meaning: Meaning): void {
    const least = meaning.name === "decimal" ? { ...meaning, precision: NARROW_DECIMAL_DIGITS } : meaning;
    const known = (this.type?.logical as Meaning | undefined) ?? least;
    if (known.name !== meaning.name || unitOf(known).label !== unitOf(meaning).label) return;
    const wider = logicalType(widerMeaning(known, meaning));
    if (!this.type || !isSameType(this.type, wider)) this.type = wider;
  }

  newColumn(): Column {
    return newColumn(this.name, { kind: STATE_KINDS[this.kind ?? "boolean"], ...this.type, nullable: !!this.missing });
  }

  read(column: Column): Value {
    if (!this.kind) return this.missing ? only(this.missing) : [];
    return valueOfColumn(column).map(({ when, atom }) => ({ when, atom: isNullish(atom) ? this.missing! : atom }));
  }
}

type Shape = Part | { readonly isArray: boolean; readonly members: readonly (readonly [string, Shape])[] };

function shapeOf(m: Machine, name: string, value: Value, depth: number): Shape {
  const atom = value.length === 1 && !isFunction(value) && depth < MAX_STATE_DEPTH ? value[0]!.atom : undefined;
  const tag =
    atom?.kind === "host" ? Object.prototype.toString.call(atom.value).slice(8, -1).toLowerCase() : atom?.kind;
  if (tag !== "object" && tag !== "array") return new Part(name);
  const members = ownKeysOf(atom!).map(
    (key) => [key, shapeOf(m, `${name}.${key}`, getProperty(m, atom!, key), depth + 1)] as const,
  );
  return { isArray: tag === "array", members };
}

function partsOf(shape: Shape): Part[] {
  return shape instanceof Part ? [shape] : shape.members.flatMap(([, member]) => partsOf(member));
}

/** The value of each part. */
function takeApart(m: Machine, shape: Shape, value: Value): Value[] {
  if (shape instanceof Part) return [m.narrow(value)];
  const keys = shape.members.map(([key]) => key);
  if (m.narrow(value).some(({ atom }) => hasUnknownLength(atom) || ownKeysOf(atom).some((key) => !keys.includes(key))))
    refuse(m, "This state has more in it than the one that init gives.", "Give init every key and element.");
  return shape.members.flatMap(([key, member]) =>
    takeApart(
      m,
      member,
      m.split(value, (atom) => getProperty(m, atom, key)),
    ),
  );
}

/** Takes a column for each part from the front of `columns`. */
function putTogether(m: Machine, shape: Shape, columns: Column[]): Value {
  if (shape instanceof Part) return shape.read(columns.shift()!);
  const members = shape.members.map(([key, member]) => [key, putTogether(m, member, columns)] as const);
  if (!shape.isArray) return only(newObject(m, members));
  return arrayValue(
    m,
    members.map(([, value]) => value),
  );
}

interface Outcome {
  readonly m: Machine;
  readonly values: readonly Value[];
}

function transitionOf({ m, values }: Outcome, parts: readonly Part[], state: readonly Column[]): Transition {
  const next = parts.map(({ name, kind }, index) => {
    const column = state[index]!;
    const reported = m.build.diagnostics.length;
    if (!kind) typeOfCases(m, name, values[index]!, {});
    const { value, valid } = storeAs(m, name, values[index]!, column.type);
    if (m.build.diagnostics.length > reported) throw new Refused();
    return { column, value: wellFormed(value, column.type), valid };
  });
  return { next, checks: m.checks };
}

/** Gives the final state. `register` gives the column of one of its parts. */
export function planReducer(
  outer: Machine,
  columns: NamedColumns,
  given: Value | undefined,
  register: (fold: AggregateCall["fold"]) => Column,
): Value {
  const names = ["init", "step", "merge"];
  const options = optionsOf(outer, "fold", given, names);
  const [init, step, merge] = names.map((name) => requireFunction(outer, `The ${name} of fold`, options.get(name)));
  const { diagnostics } = outer.build;
  const reported = diagnostics.length;
  const row = new Map([...columns].map(([name, { type }]) => [name, newColumn(name, type)]));

  const first = new Machine(outer.build, outer.site, outer);
  const start = callValue(first, init!, UNDEFINED, []);
  const shape = shapeOf(first, "state", start, 0);
  const parts = partsOf(shape);
  const initial = { m: first, values: takeApart(first, shape, start) };
  const learn = ({ values }: Outcome): boolean =>
    parts.map((part, index) => part.learn(outer, values[index]!)).includes(true);
  learn(initial);

  function run(fn: Value, state: readonly Column[], second: (m: Machine) => Value): Outcome {
    const m = new Machine(outer.build, outer.site, outer);
    const result = callValue(m, fn, UNDEFINED, [putTogether(m, shape, [...state]), second(m)]);
    return { m, values: takeApart(m, shape, result) };
  }

  // A part that starts as null shows its type only after a step, so this goes on until nothing is new.
  for (;;) {
    const [state, other] = [parts.map((part) => part.newColumn()), parts.map((part) => part.newColumn())];
    const outcomes = [
      initial,
      run(step!, state, (m) => rowValue(m, row)),
      run(merge!, state, (m) => putTogether(m, shape, [...other])),
    ];
    if (diagnostics.length > reported) throw new Refused();
    if (outcomes.map(learn).includes(true)) continue;

    const transitions = outcomes.map((outcome) => transitionOf(outcome, parts, state));
    const exprs = transitions.flatMap(({ next, checks }) => [...exprsOfDefinitions(next), ...exprsOfChecks(checks)]);
    requireOnly(outer, [...state, ...other, ...row.values()], exprs);
    const used = columnsOf(exprs);
    const read = [...row].filter(([, column]) => used.has(column));
    const [started, stepped, merged] = transitions as [Transition, Transition, Transition];
    const reducer = {
      state,
      other,
      row: read.map(([, column]) => column),
      init: started,
      step: stepped,
      merge: merged,
    };
    const inputs = read.map(([name]) => columns.get(name)!);
    return putTogether(
      outer,
      shape,
      parts.map((_, part) => register({ reducer, inputs, part })),
    );
  }
}
