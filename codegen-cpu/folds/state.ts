import { hasVectorForm } from "../../ir/expr/cost.js";
import type { Column, ColumnRead, Expr } from "../../ir/expr/node.js";
import { hasLoop, postOrder } from "../../ir/expr/traverse.js";
import type { Value } from "../../ir/kernel/nodes.js";
import type { RecordLayout } from "../../ir/lower/record.js";
import { addressOf } from "../../ir/lower/string-value.js";
import type { StateFold, Update } from "../../ir/pipeline/sinks/folds.js";
import { exprsOfChecks } from "../../ir/plan/parts.js";
import { failIfAny } from "../failure.js";
import { Frame, type Inputs } from "../frame.js";
import { keepString } from "../sinks/record-strings.js";
import type { FoldCode, LoopFolder, RowStrings } from "./fold-code.js";

/** A frame knows only the parameters of the expressions that it was made for. */
export function withParameters(frame: Frame, exprs: readonly Expr[]): Frame {
  const parameters = postOrder(exprs).filter(({ kind }) => kind === "parameter");
  return parameters.length > 0 ? new Frame(frame.k, frame.stage, frame.context, parameters) : frame;
}

function inputsOf(columns: readonly Column[], values: readonly Value[]): Inputs {
  return {
    has: ({ kind }) => kind === "column",
    read: (node) => values[columns.indexOf((node as ColumnRead).column)]!,
  };
}

function apply(outer: Frame, { next, checks }: Update, inputs: Inputs, lanes: number = 1): Value[] {
  const frame = withParameters(outer, [...next, ...exprsOfChecks(checks)]);
  failIfAny(frame, checks, inputs);
  return frame.evaluate(next, inputs, { lanes });
}

function forEachLane(frame: Frame, vectors: readonly Value[], visit: (values: Value[]) => void): void {
  const { k } = frame;
  const { lanes } = vectors[0]!.type;
  const stored = vectors.map((vector) => (vector.type.scalar === "i1" ? k.convertUnsigned(vector, "i8") : vector));
  const addresses = stored.map(() => frame.allocate(8 * lanes));
  stored.forEach((vector, index) => k.store(addresses[index]!, 0, vector));
  k.range(0, lanes, 1, (lane) =>
    visit(
      stored.map(({ type }, index) =>
        k.convert(k.load(type.scalar, addresses[index]!, lane), vectors[index]!.type.scalar),
      ),
    ),
  );
}

export function stateCode(layout: RecordLayout, fold: StateFold, strings: RowStrings): FoldCode {
  const { fields, step } = fold;
  const stepColumns = [...fields, ...fold.inputs.map(({ field }) => field)];
  const read = ({ k }: Frame, record: Value): Value[] => fields.map((field) => layout.read(k, record, field));
  const write = ({ k }: Frame, record: Value, values: readonly Value[]): void =>
    fields.forEach((field, index) => layout.write(k, record, field, values[index]!));
  const kept = (frame: Frame, exprs: readonly Expr[], values: Value[]): Value[] =>
    strings === "lasting" ? values : values.map((value, index) => frame.lasting(exprs[index]!, value));
  const initial = (frame: Frame, lanes: number): Value[] =>
    kept(frame, fold.initial, apply(frame, { next: fold.initial, checks: [] }, inputsOf([], []), lanes));

  function mergeValues(frame: Frame, record: Value, other: readonly Value[]): void {
    const inputs = inputsOf([...fields, ...fold.other], [...read(frame, record), ...other]);
    write(frame, record, kept(frame, fold.merge.next, apply(frame, fold.merge, inputs)));
  }

  function update(frame: Frame, record: Value, row: readonly Value[]): void {
    const { k } = frame;
    const before = read(frame, record);
    const after = apply(frame, step, inputsOf(stepColumns, [...before, ...row])).map((value, index) => {
      if (strings === "lasting" || fields[index]!.type.kind !== "string") return value;
      const isKept = k.compare("eq", addressOf(k, value), addressOf(k, before[index]!));
      return k.branch(
        isKept,
        () => value,
        () => keepString(frame, value),
      );
    });
    write(frame, record, after);
  }

  /** Each lane has a state of its own. */
  function inRegisters(frame: Frame, record: Value, lanes: number): LoopFolder {
    const { k } = frame;
    const variables = initial(frame, lanes).map((value) => k.variable(value));
    const current = (): Value[] => variables.map((variable) => k.get(variable));
    return {
      add([when, ...row], mask) {
        const counts = mask ? k.and(mask, when!) : when!;
        const before = current();
        apply(frame, step, inputsOf(stepColumns, [...before, ...row]), lanes).forEach((value, index) =>
          k.set(variables[index]!, k.select(counts, value, before[index]!)),
        );
      },
      end: () => forEachLane(frame, current(), (values) => mergeValues(frame, record, values)),
    };
  }

  const isVector =
    step.checks.length === 0 && !hasLoop(step.next) && hasVectorForm(step.next, ({ kind }) => kind === "column");
  return {
    initialize: (frame, record) => write(frame, record, initial(frame, 1)),
    update: (frame, record, [when, ...row]) => frame.k.when(when!, () => update(frame, record, row)),
    merge: (frame, record, other) => mergeValues(frame, record, read(frame, other)),
    inRegisters: isVector ? inRegisters : undefined,
  };
}
