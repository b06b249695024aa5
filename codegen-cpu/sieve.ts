// A scan runs the cheap conditions that its pipeline starts with itself, some blocks early, to fetch the rows that pass.
import { and } from "../ir/expr/build.js";
import { hasVectorForm, isCostly } from "../ir/expr/cost.js";
import type { Expr } from "../ir/expr/node.js";
import { columnsOf, conjunctsOf, postOrder } from "../ir/expr/traverse.js";
import type { Signature } from "../ir/kernel/nodes.js";
import { libraryOf } from "../ir/lower/abi.js";
import { at, originOf } from "../ir/origins.js";
import type { Pipeline, Source, Step } from "../ir/pipeline/nodes.js";
import { exprsOfPipeline } from "../ir/pipeline/traverse.js";
import { BLOCK_ROWS } from "../runtime/contract/abi.js";
import { FUNCTIONS } from "../runtime/contract/library/scans.js";
import { Arrays, selectedRow } from "./arrays.js";
import type { Frame, Stage } from "./frame.js";
import { appendSelected } from "./selection.js";

/** A sieve has little to do but wait for memory. */
const AHEAD_ROWS = 2 * BLOCK_ROWS;

export interface Sifted {
  /** What is left for the pipeline's own function. */
  readonly steps: readonly Step[];
  readonly startSieve?: (frame: Frame) => void;
}

/** Its invariants must be cheap too, as they are computed for each block. */
function suitsSieve(conjunct: Expr, { position }: Source): boolean {
  const isPosition = (node: Expr): boolean => node.kind === "column" && node.column === position;
  return postOrder([conjunct]).every(
    (node) => !isCostly(node) && node.type !== "string" && node.type !== "wide" && !isPosition(node),
  );
}

/** Such a pipeline is one loop under a mask, and needs no list of rows. */
function isOneLoop(pipeline: Pipeline): boolean {
  const { sink } = pipeline;
  return sink.kind === "aggregate" && sink.words.length === 0 && hasVectorForm(exprsOfPipeline(pipeline), () => false);
}

function defineSieve(stage: Stage, source: Source, predicate: Expr): Signature {
  return stage.defineSieve(predicate, (frame, [selection, count, bits]) => {
    const { k } = frame;
    const arrays = new Arrays(frame, source);
    arrays.load([predicate], [selection, count]);
    const kept = k.variable(0);
    const lanes = Math.max(stage.target.lanes, 8);
    k.when(
      k.compare("eq", selection, 0),
      () =>
        k.range(0, count, lanes, (row) => {
          arrays.prefetch([predicate], row, lanes, AHEAD_ROWS);
          const [passes] = frame.evaluate([predicate], arrays.at(row, lanes), { lanes });
          k.store(k.add(bits, k.lshr(row, 3)), 0, k.convert(k.maskBits(passes!), lanes === 8 ? "i8" : "i16"));
        }),
      () =>
        k.range(0, count, 1, (index) => {
          const row = selectedRow(frame, selection, index);
          appendSelected(k, selection, kept, row, frame.evaluate([predicate], arrays.at(row, 1))[0]!);
        }),
    );
    return k.get(kept);
  });
}

export function splitSieve(stage: Stage, pipeline: Pipeline, takesFilters: boolean): Sifted {
  const { source, steps } = pipeline;
  const [first, ...later] = steps;
  if (source.kind !== "table" || first?.kind !== "filter" || (!takesFilters && isOneLoop(pipeline))) return { steps };
  const conjuncts = conjunctsOf(first.predicate);
  const cheap = conjuncts.filter((each) => suitsSieve(each, source));
  if (cheap.length === 0) return { steps };
  const rest = conjuncts.filter((each) => !cheap.includes(each));
  const sieve = at(originOf(first), () => defineSieve(stage, source, and(...cheap)));
  const columns = [...columnsOf(cheap)].reduce((all, each) => all | (1n << BigInt(source.columns.indexOf(each))), 0n);
  return {
    steps: rest.length > 0 ? [{ ...first, predicate: and(...rest) }, ...later] : later,
    startSieve: ({ k, context }) =>
      k.invoke(libraryOf(FUNCTIONS)("useSieve"), context, k.addressOf(sieve), k.constant("i64", columns)),
  };
}
