// Folds over frames. Nothing is ever taken out of a state, so a large value leaves no rounding error behind.
import type { ColumnRead } from "../../ir/expr/node.js";
import type { Value } from "../../ir/kernel/nodes.js";
import { runtime } from "../../ir/lower/abi.js";
import { readFoldField } from "../../ir/lower/aggregate-fields.js";
import type { RecordLayout } from "../../ir/lower/record.js";
import { exprsOfFold, exprsOfState } from "../../ir/pipeline/sinks/folds.js";
import type { SlidePass, WindowPass } from "../../ir/pipeline/sinks/window.js";
import { PARTITION_END, PARTITION_START } from "../../ir/pipeline/window-frames.js";
import { exprsOfChecks } from "../../ir/plan/parts.js";
import { failIfAny } from "../failure.js";
import { withParameters } from "../folds/state.js";
import type { Frame, Inputs } from "../frame.js";
import { FoldStates } from "../sinks/fold-state.js";
import type { Partition } from "./partition.js";
import { stateLayoutOf } from "./piece.js";

/** The addresses of some states in the order of their rows. */
export interface StateList {
  readonly first: Value;
  readonly end: Value;
  readonly step: number;
}

class Slider {
  private readonly frame: Frame;
  private readonly layout: RecordLayout;
  private readonly states: FoldStates;
  /** The state that rows are added to as the frame's end moves on. */
  private readonly recent: Value;

  constructor(
    private readonly partition: Partition,
    private readonly pass: SlidePass,
  ) {
    this.frame = partition.frame;
    this.layout = stateLayoutOf(pass);
    this.states = new FoldStates(this.layout, pass.folds, "lasting");
    this.recent = this.frame.allocate(this.layout.bytes);
    this.states.initialize(this.frame, this.recent);
  }

  /**
   * Folds the piece, if some frame holds all of it. Otherwise the state would be of no use, and a step might
   * throw for a row that is in no frame.
   */
  survey(): void {
    const { partition, pass } = this;
    const { k } = this.frame;
    const { piece, size } = partition;
    const startsLater = (index: Value): Value => k.compare("lt", piece.from, partition.boundAt(pass.start, index));
    const candidates = pass.start === PARTITION_START ? size : partition.bisect(size, startsLater);
    const end = partition.boundAt(pass.end, k.max(k.sub(candidates, 1), 0));
    k.when(k.and(k.compare("lt", 0, candidates), k.compare("le", piece.to, end)), () => {
      partition.forEach([], (index) => this.addRow(this.recent, index));
      // Other threads read it after this function has returned.
      this.states.leaveArena(this.frame, this.recent);
      this.copy(piece.survey(pass), this.recent);
    });
  }

  whole(): void {
    const { partition } = this;
    this.addRows(this.frame.k.i64(0), partition.size);
    const values = this.finish(this.recent);
    partition.forEach([], (index) => partition.write(index, this.pass.results, values));
  }

  growing(): void {
    const { partition } = this;
    const { k } = this.frame;
    const added = k.variable(0);
    partition.forEachFrame(this.pass, (index, _, end) => {
      this.addRows(k.get(added), end);
      k.set(added, end);
      partition.write(index, this.pass.results, this.finish(this.recent));
    });
  }

  /** Goes on from the earlier states, with frames that end at their row, and puts its state after those. */
  carry({ first, end, step }: StateList, writes: boolean): void {
    const { partition, frame, recent } = this;
    const { k } = frame;
    k.when(k.compare("lt", first, end), () => this.copy(recent, first));
    if (step > 0) k.range(k.add(first, step), end, step, (state) => this.states.merge(frame, recent, state));
    partition.forEach([], (index) => {
      this.addRow(recent, index);
      if (writes) partition.write(index, this.pass.results, this.finish(recent));
    });
    this.copy(end, recent);
  }

  /**
   * A frame is cut in two at `middle`. The rows after that are in `recent`, and there is a state for each
   * tail of those before it. Once the frame starts past the middle, its own tails are made, so a row is folded twice at most.
   * Tails never reach into another piece, so their number does not grow with the width of the frame.
   */
  moving(): void {
    const { partition, frame, states, recent } = this;
    const { k } = frame;
    const [tails, middle, added] = [k.variable(0), k.variable(-1), k.variable(0)];
    const tailOf = (length: Value): Value => k.add(k.get(tails), k.mul(length, this.layout.bytes));
    const total = frame.allocate(this.layout.bytes);
    partition.forEachFrame(this.pass, (index, start, end) => {
      const cutAnew = (): void => {
        const cut = k.min(end, partition.piece.endAt(start));
        const width = k.sub(cut, start);
        k.set(tails, k.call(runtime("walkSpace"), frame.context, k.mul(k.add(width, 1), this.layout.bytes)));
        states.initialize(frame, recent);
        this.copy(k.get(tails), recent);
        k.range(1, k.add(width, 1), 1, (length) => {
          this.copy(tailOf(length), tailOf(k.sub(length, 1)));
          this.addRow(tailOf(length), k.sub(cut, length));
        });
        k.set(middle, cut);
        k.set(added, cut);
      };
      k.when(k.compare("lt", k.get(middle), start), cutAnew);
      this.addRows(k.get(added), end);
      k.set(added, end);
      this.copy(total, tailOf(k.sub(k.get(middle), start)));
      states.merge(frame, total, recent);
      partition.write(index, this.pass.results, this.finish(total));
    });
  }

  private addRow(state: Value, index: Value): void {
    this.states.update(this.frame, state, this.partition.evaluate(this.states.exprs, index));
  }

  /** Adds rows of the current frame in order, and a whole piece at a time where it can. */
  private addRows(start: Value, end: Value): void {
    const { partition, frame, recent } = this;
    const { k } = frame;
    const { piece } = partition;
    const next = k.variable(start);
    k.loop(({ breakIf }) => {
      const index = k.get(next);
      breakIf(k.compare("le", end, index));
      const [number, pieceEnd] = [piece.numberAt(index), piece.endAt(index)];
      const startsPiece = k.and(piece.isPart, k.compare("eq", index, piece.startOf(number)));
      k.when(
        k.and(startsPiece, k.compare("le", pieceEnd, end)),
        () => {
          this.states.merge(frame, recent, piece.survey(this.pass, number));
          k.set(next, pieceEnd);
        },
        () => {
          partition.prefetch(index);
          this.addRow(recent, index);
          k.set(next, k.add(index, 1));
        },
      );
    });
  }

  private copy(target: Value, source: Value): void {
    const { layout } = this;
    const { k } = this.frame;
    for (const { fields } of this.pass.folds)
      for (const field of fields) layout.write(k, target, field, layout.read(k, source, field));
  }

  private finish(state: Value): Value[] {
    const { checks, results } = this.pass;
    const frame = withParameters(this.frame, exprsOfChecks(checks));
    const inputs: Inputs = {
      has: ({ kind }) => kind === "column",
      read: (node) => readFoldField(frame.k, this.layout, state, node as ColumnRead),
    };
    failIfAny(frame, checks, inputs);
    const exprs = results.map(({ value }) => value);
    const sources = this.pass.folds.flatMap((fold) => [...exprsOfFold(fold), ...exprsOfState(fold)]);
    return frame.evaluate(exprs, inputs).map((value, index) => frame.lasting(exprs[index]!, value, sources));
  }
}

/** What a pass may keep for each row of a frame. */
export function tailBytesOf(pass: WindowPass): number {
  return pass.kind === "slide" && pass.start !== PARTITION_START ? stateLayoutOf(pass).bytes : 0;
}

export function surveySlide(partition: Partition, pass: SlidePass): void {
  new Slider(partition, pass).survey();
}

export function carrySlide(partition: Partition, pass: SlidePass, earlier: StateList, writes: boolean): void {
  new Slider(partition, pass).carry(earlier, writes);
}

export function slide(partition: Partition, pass: SlidePass): void {
  const slider = new Slider(partition, pass);
  if (pass.start !== PARTITION_START) slider.moving();
  else if (pass.end !== PARTITION_END) slider.growing();
  else slider.whole();
}
