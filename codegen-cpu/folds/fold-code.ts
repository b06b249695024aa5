import type { Value } from "../../ir/kernel/nodes.js";
import type { Frame } from "../frame.js";

/** Folds the turns of one loop in registers, and at its end into the state. */
export interface LoopFolder {
  add(inputs: readonly Value[], mask: Value | undefined): void;
  end(): void;
}

/** How one fold changes its state in a record. `inputs` are the values of `exprsOfFold`. */
export interface FoldCode {
  initialize(frame: Frame, record: Value): void;
  update(frame: Frame, record: Value, inputs: readonly Value[]): void;
  merge(frame: Frame, record: Value, other: Value): void;
  /** Only for a fold whose state lies in the block arena whatever its expressions are. */
  leaveArena?(frame: Frame, record: Value): void;
  /** Only for a fold that can take several rows at once. */
  readonly inRegisters?: ((frame: Frame, record: Value, lanes: number) => LoopFolder) | undefined;
}

/** Whether the strings of rows last as long as the states do, or must be copied. */
export type RowStrings = "lasting" | "passing";
