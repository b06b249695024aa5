import { zeroOf } from "../../ir/expr/build.js";
import type { Column, Expr } from "../../ir/expr/node.js";
import type { Value } from "../../ir/kernel/nodes.js";
import { runtime } from "../../ir/lower/abi.js";
import type { CopyPass, RanksPass, WindowPass } from "../../ir/pipeline/sinks/window.js";
import { RANK_SUMMARIES } from "../../runtime/contract/abi-summaries.js";
import type { Partition } from "./partition.js";
import { slide } from "./slide.js";

const valuesOf = ({ results }: WindowPass): Expr[] => results.map(({ value }) => value);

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

function fill(partition: Partition, pass: CopyPass & { kind: "fill" }): void {
  const { k } = partition.frame;
  const isForward = pass.from === "earlier";
  const source = k.variable(-1);
  k.range(0, partition.size, 1, (step) => {
    const index = isForward ? step : k.sub(k.sub(partition.size, 1), step);
    partition.prefetch(index, isForward ? 1 : -1);
    k.set(source, k.select(partition.evaluate([pass.when], index)[0]!, index, k.get(source)));
    copy(partition, pass, index, k.get(source));
  });
}

function ranks(partition: Partition, pass: RanksPass): void {
  const { frame, layout, list, size } = partition;
  const { k, context } = frame;
  const frames = k.call(runtime("walkSpace"), context, k.mul(size, 16));
  const slotOf = (index: Value): Value => k.add(frames, k.mul(index, 16));
  partition.forEachFrame(pass, (index, start, end) => {
    k.store(slotOf(index), 0, start);
    k.store(slotOf(index), 1, end);
  });
  const offsets = [pass.valid, pass.word, pass.string].map((field) => (field ? layout.offsetOf(field) : 0));
  const question = [RANK_SUMMARIES.indexOf(pass.summary), k.bitcast(k.constant("f64", pass.fraction), "i64")];
  k.invoke(runtime("summarizeRanks"), context, list, size, frames, ...offsets, ...question);
  partition.forEach([], (index) => {
    const answer = k.load("i64", slotOf(index));
    const known = new Map<Column, Value>().set(pass.answer, answer).set(pass.count, k.load("i64", slotOf(index), 1));
    partition.write(index, pass.results, frame.evaluate(valuesOf(pass), partition.inputsOf(answer, known)));
  });
}

export function runPass(partition: Partition, pass: WindowPass): void {
  const { k } = partition.frame;
  switch (pass.kind) {
    case "each":
      return partition.forEach(valuesOf(pass), (index, peers) =>
        partition.write(index, pass.results, partition.evaluate(valuesOf(pass), index, peers)),
      );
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
