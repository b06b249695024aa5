// A window without keys whose rows need only the state that earlier ones left. The runtime gives it a few at a time.
import { call, int, readColumn } from "../../ir/expr/build.js";
import type { Expr } from "../../ir/expr/node.js";
import { columnsOf } from "../../ir/expr/traverse.js";
import type { Value } from "../../ir/kernel/nodes.js";
import { readField } from "../../ir/lower/abi.js";
import type { RecordLayout } from "../../ir/lower/record.js";
import { exprsOfFold, type Fold } from "../../ir/pipeline/sinks/folds.js";
import { PLACES, type WindowPass, type WindowSink } from "../../ir/pipeline/sinks/window.js";
import { PARTITION_START } from "../../ir/pipeline/window-frames.js";
import type { Frame } from "../frame.js";
import { Partition } from "./partition.js";
import { Piece, type SurveyLayout } from "./piece.js";
import { carrySlide } from "./slide.js";

/** Its state points to nothing, so it outlasts the rows. */
function standsAlone(fold: Fold): boolean {
  const collects = fold.op !== "pick" && fold.op !== "state" && "when" in fold;
  return !collects && fold.fields.every(({ type }) => type.kind !== "string");
}

function readsOnlyIndex(exprs: readonly Expr[]): boolean {
  const read = columnsOf(exprs);
  return Object.values(PLACES).every((place) => place === PLACES.index || !read.has(place));
}

function looksBack(pass: WindowPass): boolean {
  if (pass.kind === "each") return readsOnlyIndex(pass.results.map(({ value }) => value));
  if (pass.kind !== "slide" || pass.start !== PARTITION_START || pass.end.kind !== "index") return false;
  const endsWithRow = pass.end.at === call("add", readColumn(PLACES.index), int(1));
  return endsWithRow && pass.folds.every(standsAlone) && readsOnlyIndex(pass.folds.flatMap(exprsOfFold));
}

export function carries({ partition, order, leaders, passes }: WindowSink): boolean {
  return partition.length + order.length === 0 && !leaders && passes.every(looksBack);
}

/**
 * Takes the records from `from` to `to`, which are all that `list` has. The states that precede them lie from `surveys`
 * up to `frames`, and the state after them goes to `frames`. Without `writes`, that is all that it makes.
 */
export function defineCarry(
  frame: Frame,
  { passes }: WindowSink,
  [layout, surveys]: readonly [RecordLayout, SurveyLayout],
  [list, address]: readonly [Value, Value],
  writes: boolean,
): void {
  const { k } = frame;
  const read = (field: "from" | "to" | "surveys" | "frames"): Value => readField(k, address, "WindowPiece", field);
  const size = read("to");
  const records = { frame, layout, list: k.sub(list, k.mul(read("from"), 8)), size };
  const partition = new Partition(records, [], new Piece(k, surveys, address, size));
  for (const pass of passes) {
    const offset = surveys.offsetOf(pass);
    const states = { first: k.add(read("surveys"), offset), end: k.add(read("frames"), offset), step: surveys.bytes };
    if (pass.kind === "slide") carrySlide(partition, pass, states, writes);
    if (pass.kind === "slide" || !writes) continue;
    const exprs = pass.results.map(({ value }) => value);
    partition.forEach([], (index) => partition.write(index, pass.results, partition.evaluate(exprs, index)));
  }
}
