// A hash join as a source of rows. The probe and the condition run in the kernel of the steps and the sink.
import { TRUE, zeroOf } from "../../ir/expr/build.js";
import type { ColumnRead, Expr } from "../../ir/expr/node.js";
import type { Builder } from "../../ir/kernel/builder.js";
import type { Value } from "../../ir/kernel/nodes.js";
import type { JoinSource } from "../../ir/pipeline/nodes.js";
import { exprsOfSource } from "../../ir/pipeline/traverse.js";
import {
  JOIN_BUILT_ALONE,
  JOIN_GIVES_MATCHED,
  JOIN_GIVES_UNMATCHED,
  JOIN_PAIRS,
  JOIN_PROBED_ALONE,
  JOIN_PROBED_ROWS,
} from "../../runtime/contract/library/gpu-join.js";
import type { GpuOperatorSpec } from "../../runtime/contract/placement.js";
import { passesChecks } from "../failure.js";
import type { Frame, GpuStage, Inputs, Words } from "../frame.js";
import { globalMemory } from "../primitives/index.js";
import type { RowSource } from "../rows.js";
import { loopWatch } from "../status.js";
import { builtRowAt, defineBuild, INDEX_WORDS, loadRow, lookUp, storeRow } from "./index-table.js";
import { defineCount, findPair, PAIR_WORDS } from "./pairs.js";
import { Sides } from "./sides.js";
import { defineLocateStrings } from "./strings.js";

/**
 * `first` is the row or pair that number 0 stands for. The marks are a byte for each row that has had a match, or 0
 * if nothing needs them. `found` gets the left and the right row of each number.
 */
const WORDS = [...INDEX_WORDS, ...PAIR_WORDS, "step", "gives", "first", "builtMarks", "probedMarks", "found"] as const;

type Name = (typeof WORDS)[number];

const NO_ROW = 0xffff_ffff;

const givesPairs = ({ how, ordered }: JoinSource): boolean => !ordered && ["inner", "left", "full"].includes(how);

const isMarked = (k: Builder, marks: Value, row: Value): Value =>
  k.compare("ne", globalMemory.loadVolatile(k, "i8", marks, row), 0);

function mark(k: Builder, marks: Value, row: Value): void {
  k.when(k.compare("ne", marks, 0), () => globalMemory.storeVolatile(k, marks, row, k.constant("i8", 1)));
}

class JoinedRows implements RowSource<Name> {
  readonly words = WORDS;
  readonly exprs: readonly Expr[];

  constructor(private readonly source: JoinSource) {
    this.exprs = exprsOfSource(source);
  }

  /** It may be asked again for the same number, and then does the same. */
  has(frame: Frame, words: Words<Name>, number: Value, index: Value): Value {
    const { k } = frame;
    const { source } = this;
    const sides = new Sides(frame, source, words);
    const item = k.add(words.first, number);
    const [probed, built, start, end] = [k.variable(item), k.variable(NO_ROW), k.variable(0), k.variable(0)];
    const hasMatch = k.variable(k.constant("i1", 0));
    const inStep = (step: number, write: () => void): void => k.when(k.compare("eq", words.step, step), write);

    inStep(JOIN_PROBED_ROWS, () => {
      const run = lookUp(k, sides, words, item);
      k.set(start, run.start);
      k.set(end, run.end);
    });
    if (givesPairs(source)) {
      inStep(JOIN_PAIRS, () => {
        const { row, place } = findPair(k, words, item);
        k.set(probed, row);
        k.set(start, place);
        k.set(end, k.add(place, 1));
      });
      if (source.how !== "inner")
        inStep(JOIN_PROBED_ALONE, () => k.set(hasMatch, isMarked(k, words.probedMarks, item)));
    }
    if (source.how !== "inner" && !source.ordered) {
      inStep(JOIN_BUILT_ALONE, () => {
        const marked = k.select(k.compare("eq", words.list, 0), loadRow(k, words.leaders, item), item);
        k.set(hasMatch, isMarked(k, words.builtMarks, marked));
        k.set(built, item);
        // A mark join reads only whether there is such a row.
        k.set(probed, k.select(k.get(hasMatch), 0, NO_ROW));
      });
    }

    const rowOfSide = (side: number, builtRow: Value): Value =>
      k.select(k.compare("eq", words.builtSide, side), builtRow, k.get(probed));
    const mayWalkFar = !givesPairs(source) && (source.condition !== TRUE || source.checks.length > 0);
    const watch = mayWalkFar ? loopWatch(k, frame.status, index) : undefined;
    k.range(k.get(start), k.get(end), 1, (place, control) => {
      watch?.(control);
      const row = builtRowAt(k, words, place);
      const pair = this.inputsOf(frame, sides, (side) => rowOfSide(side, row), false);
      if (source.checks.length > 0) control.breakIf(k.not(passesChecks(frame, source.checks, pair, index)));
      if (source.condition !== TRUE) control.continueIf(k.not(frame.evaluate([source.condition], pair, index)[0]!));
      k.set(built, row);
      k.set(hasMatch, k.constant("i1", 1));
      if (source.how !== "inner") mark(k, words.builtMarks, row);
      if (source.how === "left" || source.how === "full") mark(k, words.probedMarks, k.get(probed));
      control.breakIf(k.compare("ne", words.gives, 0));
    });

    const wanted = k.select(k.get(hasMatch), JOIN_GIVES_MATCHED, JOIN_GIVES_UNMATCHED);
    const isGiven = k.compare("ne", k.and(words.gives, wanted), 0);
    k.when(isGiven, () => {
      for (const side of [0, 1]) storeRow(k, words.found, k.add(k.shl(number, 1), side), rowOfSide(side, k.get(built)));
    });
    return isGiven;
  }

  row(frame: Frame, words: Words<Name>, number: Value, position: Value): Inputs {
    const { k } = frame;
    const rowOfSide = (side: number): Value => loadRow(k, words.found, k.add(k.shl(number, 1), side));
    const { has, read } = this.inputsOf(frame, new Sides(frame, this.source, words), rowOfSide, true);
    return { has, read: (node) => ((node as ColumnRead).column === this.source.position ? position : read(node)) };
  }

  private inputsOf(frame: Frame, sides: Sides, rowOfSide: (side: number) => Value, isPadded: boolean): Inputs {
    const { k } = frame;
    const { left, right, how } = this.source;
    const read = (node: Expr): Value => {
      const { column } = node as ColumnRead;
      const side = column === left.present || left.columns.includes(column) ? left : right;
      const row = rowOfSide(side === left ? 0 : 1);
      const isPresent = k.compare("ne", row, NO_ROW);
      if (column === side.present) return isPresent;
      const value = (): Value => sides.read(side, node as ColumnRead, row);
      const mayLack = isPadded && (side === left ? how === "full" : how !== "inner");
      return mayLack ? k.branch(isPresent, value, () => frame.evaluate([zeroOf(node.type)])[0]!) : value();
    };
    return { has: ({ kind }) => kind === "column", read };
  }
}

export function hashJoin(stage: GpuStage, source: JoinSource): { spec: GpuOperatorSpec; rows: RowSource } {
  defineBuild(stage, source);
  if (source.columns.some(({ type }) => type.kind === "string")) defineLocateStrings(stage.module);
  if (givesPairs(source)) defineCount(stage, source);
  return { spec: { kind: "hash", settings: [] }, rows: new JoinedRows(source) };
}
