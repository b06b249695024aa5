// What each fold does to a state in registers.
import type { Column, ColumnRead } from "../../ir/expr/node.js";
import type { Builder } from "../../ir/kernel/builder.js";
import type { Value } from "../../ir/kernel/nodes.js";
import { combineStates, identityOf } from "../../ir/lower/folds.js";
import { emptyPick, isEmptyPick, precedesPick } from "../../ir/lower/picks.js";
import { COLUMN_STORAGE, VALUE_STORAGE, type Storage } from "../../ir/lower/storage.js";
import type { NumberFold, PickFold, StateFold, Update } from "../../ir/pipeline/sinks/folds.js";
import { passesChecks } from "../failure.js";
import type { Frame, Inputs } from "../frame.js";

/** A fold whose state has a fixed size. */
export type FixedFold = NumberFold | PickFold | StateFold;

/** One value of a state, and the field where it starts. */
export interface Cell {
  readonly field: Column;
  readonly storage: Storage;
}

export function cellsOf({ op, fields }: FixedFold): Cell[] {
  if (op === "addWide") return [{ field: fields[0]!, storage: VALUE_STORAGE.wide }];
  return fields.map((field) => ({ field, storage: COLUMN_STORAGE[field.type.kind] }));
}

/** A state has a value for each cell. `inputs` are those of `exprsOfFold`, and a failure is reported at the row `index`. */
export interface Rule {
  readonly initial: readonly Value[];
  step(state: readonly Value[], inputs: readonly Value[], index: Value): readonly Value[];
  merge(state: readonly Value[], other: readonly Value[], index: Value): readonly Value[];
}

/** The values that `change` gives if the test holds, and else those of `kept`. */
function changeIf(k: Builder, test: Value, kept: readonly Value[], change: () => readonly Value[]): Value[] {
  const variables = kept.map((value) => k.variable(value));
  k.when(test, () => change().forEach((value, index) => k.set(variables[index]!, value)));
  return variables.map((variable) => k.get(variable));
}

function numberRule({ k }: Frame, fold: NumberFold): Rule {
  const combine: Rule["step"] = ([state], [other]) => [combineStates(k, fold, state!, other!)];
  return { initial: [identityOf(k, fold)], step: combine, merge: combine };
}

function pickRule({ k }: Frame, fold: PickFold): Rule {
  const offer = (isThere: Value, state: readonly Value[], values: readonly Value[]): Value[] =>
    changeIf(k, isThere, state, () => {
      const wins = precedesPick(k, fold, values, (field) => state[field]!);
      return state.map((kept, field) => k.select(wins, values[field]!, kept));
    });
  return {
    initial: emptyPick(k, fold),
    step: (state, [when, ...values]) => offer(when!, state, values),
    merge: (state, other) => offer(k.not(isEmptyPick(k, fold, (field) => other[field]!)), state, other),
  };
}

function stateRule(frame: Frame, fold: StateFold): Rule {
  const { k } = frame;
  const apply =
    ({ next, checks }: Update, givenFields: readonly Column[]): Rule["step"] =>
    (state, given, index) => {
      const [columns, values] = [
        [...fold.fields, ...givenFields],
        [...state, ...given],
      ];
      const inputs: Inputs = {
        has: ({ kind }) => kind === "column",
        read: (node) => values[columns.indexOf((node as ColumnRead).column)]!,
      };
      return changeIf(k, passesChecks(frame, checks, inputs, index), state, () => frame.evaluate(next, inputs, index));
    };
  const step = apply(
    fold.step,
    fold.inputs.map(({ field }) => field),
  );
  return {
    initial: frame.evaluate(fold.initial),
    step: (state, [when, ...row], index) => changeIf(k, when!, state, () => step(state, row, index)),
    merge: apply(fold.merge, fold.other),
  };
}

export function ruleOf(frame: Frame, fold: FixedFold): Rule {
  if (fold.op === "pick") return pickRule(frame, fold);
  return fold.op === "state" ? stateRule(frame, fold) : numberRule(frame, fold);
}
