import { zeroOf } from "../../ir/expr/build.js";
import type { Column, Expr } from "../../ir/expr/node.js";
import type { Value } from "../../ir/kernel/nodes.js";
import { runtime } from "../../ir/lower/abi.js";
import { PLACES, type CopyPass, type RanksPass, type WindowPass } from "../../ir/pipeline/sinks/window.js";
import type { Partition } from "./partition.js";
import { readsPlace } from "./piece.js";
import { slide, surveySlide } from "./slide.js";

type FillPass = CopyPass & { kind: "fill" };

const NO_SOURCE = -1;

const valuesOf = ({ results }: WindowPass): Expr[] => results.map(({ value }) => value);

/** Notes how many sets of ties end within the piece. */
function surveyTies(partition: Partition, pass: WindowPass): void {
  const { frame, piece, order } = partition;
  const { k } = frame;
  const [next, count] = [k.variable(piece.from), k.variable(0)];
  k.loop(({ breakIf }) => {
    const end = partition.endOfTies(order, k.get(next));
    k.set(count, k.add(k.get(count), k.convertUnsigned(k.compare("le", end, piece.to), "i64")));
    breakIf(k.compare("le", piece.to, end));
    k.set(next, end);
  });
  k.store(piece.survey(pass), 0, k.get(count));
}

function each(partition: Partition, pass: WindowPass): void {
  const { frame, piece } = partition;
  const { k } = frame;
  const group = k.variable(0);
  if (readsPlace(pass, PLACES.peerGroup))
    k.range(0, piece.number, 1, (other) => k.set(group, k.add(k.get(group), k.load("i64", piece.survey(pass, other)))));
  partition.forEach(
    valuesOf(pass),
    (index, peers) => partition.write(index, pass.results, partition.evaluate(valuesOf(pass), index, peers)),
    k.get(group),
  );
}

/** `source` may lie outside the partition. */
function copy(partition: Partition, pass: CopyPass, index: Value, source: Value): void {
  const { k } = partition.frame;
  const write = (exprs: readonly Expr[], from: Value): void =>
    partition.write(index, pass.results, partition.evaluate(exprs, from));
  const zeros = valuesOf(pass).map(({ type }) => zeroOf(type));
  k.when(
    k.compare("ult", source, partition.size),
    () => write(valuesOf(pass), source),
    () => write(zeros, index),
  );
}

/** Visits the piece in either direction, until `visit` gives a test that holds. */
function sweep(partition: Partition, isForward: boolean, visit: (index: Value) => Value | void): void {
  const { k } = partition.frame;
  const { from, to } = partition.piece;
  k.range(0, k.sub(to, from), 1, (step, { breakIf }) => {
    const index = isForward ? k.add(from, step) : k.sub(k.sub(to, 1), step);
    partition.prefetch(index, isForward ? 1 : -1);
    const isDone = visit(index);
    if (isDone) breakIf(isDone);
  });
}

/** Notes the source that the piece hands on. */
function surveyFill(partition: Partition, pass: FillPass): void {
  const { k } = partition.frame;
  const survey = partition.piece.survey(pass);
  sweep(partition, pass.from === "later", (index) => {
    const [isSource] = partition.evaluate([pass.when], index);
    k.store(survey, 0, k.select(isSource!, index, NO_SOURCE));
    return isSource!;
  });
}

function fill(partition: Partition, pass: FillPass): void {
  const { frame, piece, size } = partition;
  const { k } = frame;
  const isForward = pass.from === "earlier";
  const source = k.variable(NO_SOURCE);
  const others = isForward ? piece.number : k.sub(piece.numberAt(k.sub(size, 1)), piece.number);
  k.range(1, k.add(others, 1), 1, (distance, { breakIf }) => {
    k.set(source, k.load("i64", piece.survey(pass, (isForward ? k.sub : k.add)(piece.number, distance))));
    breakIf(k.compare("ne", k.get(source), NO_SOURCE));
  });
  sweep(partition, isForward, (index) => {
    k.set(source, k.select(partition.evaluate([pass.when], index)[0]!, index, k.get(source)));
    copy(partition, pass, index, k.get(source));
  });
}

function listFrames(partition: Partition, pass: RanksPass, frames: Value): void {
  const { k } = partition.frame;
  partition.forEachFrame(pass, (index, start, end) => {
    const slot = k.add(frames, k.mul(index, 16));
    k.store(slot, 0, start);
    k.store(slot, 1, end);
  });
}

function ranks(partition: Partition, pass: RanksPass): void {
  const { frame, list, size, piece } = partition;
  const { k, context } = frame;
  const answers = k.branch(
    piece.isPart,
    () => piece.framesOf(pass),
    () => {
      const frames = k.call(runtime("walkSpace"), context, k.mul(size, 16));
      listFrames(partition, pass, frames);
      k.invoke(runtime("summarizeRanks"), context, list, size, frames, piece.layout.questions.indexOf(pass));
      return frames;
    },
  );
  partition.forEach([], (index) => {
    const slot = k.add(answers, k.mul(index, 16));
    const answer = k.load("i64", slot);
    const known = new Map<Column, Value>().set(pass.answer, answer).set(pass.count, k.load("i64", slot, 1));
    partition.write(index, pass.results, frame.evaluate(valuesOf(pass), partition.inputsOf(answer, known)));
  });
}

export function surveyPass(partition: Partition, pass: WindowPass): void {
  if (pass.kind === "fill") surveyFill(partition, pass);
  else if (pass.kind === "slide") surveySlide(partition, pass);
  else if (pass.kind === "ranks") listFrames(partition, pass, partition.piece.framesOf(pass));
  else if (readsPlace(pass, PLACES.peerGroup)) surveyTies(partition, pass);
}

export function runPass(partition: Partition, pass: WindowPass): void {
  const { k } = partition.frame;
  switch (pass.kind) {
    case "each":
      return each(partition, pass);
    case "shift":
      return partition.forEach([], (index) => copy(partition, pass, index, k.add(index, pass.offset)));
    case "fill":
      return fill(partition, pass);
    case "slide":
      return slide(partition, pass);
    case "ranks":
      return ranks(partition, pass);
  }
}
