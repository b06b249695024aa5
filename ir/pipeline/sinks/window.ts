import type { RANK_SUMMARIES } from "../../../runtime/contract/abi-summaries.js";
import { newColumn, type Column, type Expr } from "../../expr/node.js";
import type { ExprPrinter } from "../../expr/print.js";
import type { Check, Definition } from "../../plan/nodes.js";
import type { Print } from "../../plan/operators/operator.js";
import type { Keyed, Stored } from "../nodes.js";
import { printFold, verifyFold } from "./aggregate.js";
import type { Fold } from "./folds.js";
import { printStored, verifyStored, type SinkShape } from "./shape.js";
import type { OrderWord } from "./sort.js";

const place = (name: string): Column => newColumn(name, { kind: "int", nullable: false });

/** Where a record is in its partition, counted from 0. A pass can read these as it reads fields. */
export const PLACES = {
  index: place("index"),
  size: place("size"),
  /** The records that tie with it, the end not included. */
  peerStart: place("peerStart"),
  peerEnd: place("peerEnd"),
  /** How many sets of ties come before. */
  peerGroup: place("peerGroup"),
} as const;

/** One end of a frame, which never moves back from one record to the next. */
export type Bound =
  /** It is clamped to the partition. */
  | { readonly kind: "index"; readonly at: Expr }
  /** The first record whose `key` is at least the current one's `target`. */
  | { readonly kind: "key"; readonly key: Expr; readonly target: Expr };

/** The records from `start` up to, but not including, `end`. */
export interface Extent {
  readonly start: Bound;
  readonly end: Bound;
}

interface Writes<Kind> {
  readonly kind: Kind;
  /** The fields that it fills in. */
  readonly results: readonly Stored[];
}

/** Results read the states of folds over the record's frame. */
export interface SlidePass extends Writes<"slide">, Extent {
  readonly folds: readonly Fold[];
  readonly checks: readonly Check[];
}

/**
 * The runtime ranks the values of a partition by the fields `word` and `string`. Results read `count`, the
 * number of values in the frame, and either `answer` or the record that has the mode.
 */
export interface RanksPass extends Writes<"ranks">, Extent {
  readonly summary: (typeof RANK_SUMMARIES)[number];
  readonly fraction: number;
  readonly valid: Column;
  readonly word: Column;
  readonly string?: Column | undefined;
  readonly count: Column;
  readonly answer: Column;
}

/** Results read another record, and are zeros if there is none. */
export type CopyPass =
  | (Writes<"shift"> & { readonly offset: number })
  /** The nearest record for which `when` holds. */
  | (Writes<"fill"> & { readonly when: Expr; readonly from: "earlier" | "later" });

/** One loop over the records of a partition. The results of `each` read the record itself. */
export type WindowPass = Writes<"each"> | CopyPass | SlidePass | RanksPass;

/** What lets rows be dropped early when only the first `limit` of each partition are wanted. */
export interface Leaders {
  readonly limit: Expr;
  readonly partition: readonly Expr[];
  /** Where this fails, other partitions may have the same words. */
  readonly isExact: Expr;
  readonly order: Expr;
}

/** One record for each row. `outputs` read the fields of `payload` and the results of `passes`. */
export interface WindowSink extends Keyed {
  readonly kind: "window";
  readonly partition: readonly OrderWord[];
  readonly order: readonly OrderWord[];
  readonly payload: readonly Stored[];
  readonly leaders?: Leaders | undefined;
  readonly anyOrder?: boolean | undefined;
  readonly passes: readonly WindowPass[];
  readonly outputs: readonly Definition[];
}

export function storedOf({ partition, order, payload }: WindowSink): Stored[] {
  return [...partition, ...order, ...payload];
}

function printBound(print: Print, bound: Bound): string {
  return bound.kind === "index" ? print(bound.at) : `${print(bound.key)} >= ${print(bound.target)}`;
}

function printPass(printer: ExprPrinter, print: Print, pass: WindowPass): string[] {
  const name = pass.kind === "ranks" ? `${pass.summary} of ${printer.column(pass.word)}` : pass.kind;
  const details = [
    ...(pass.kind === "shift" ? [pass.offset] : []),
    ...(pass.kind === "fill" ? [`from ${pass.from} if ${print(pass.when)}`] : []),
    ...("start" in pass ? [`from ${printBound(print, pass.start)} to ${printBound(print, pass.end)}`] : []),
  ];
  const folds = pass.kind === "slide" ? pass.folds.map((fold) => printFold(printer, print, fold)) : [];
  const lines = [...folds, ...printStored(printer, print, pass.results)];
  return [[name, ...details].join(" "), ...lines.map((line) => `  ${line}`)];
}

export const window: SinkShape<WindowSink> = {
  rowExprs: (sink) => [
    ...storedOf(sink).map(({ value }) => value),
    ...(sink.leaders ? [sink.leaders.limit, ...sink.leaders.partition, sink.leaders.isExact, sink.leaders.order] : []),
  ],
  fields: (sink) => [...storedOf(sink), ...sink.passes.flatMap(({ results }) => results)].map(({ field }) => field),
  describe: (sink, printer, print) => [
    `window${sink.leaders ? ` limit ${print(sink.leaders.limit)}` : ""}`,
    ...printStored(printer, print, storedOf(sink)),
    ...sink.passes.flatMap((pass) => printPass(printer, print, pass)),
  ],
  verify(sink) {
    verifyStored(storedOf(sink));
    for (const pass of sink.passes) {
      verifyStored(pass.results);
      if (pass.kind === "slide") pass.folds.forEach(verifyFold);
    }
  },
};
