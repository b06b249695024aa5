import { and, call, int, readColumn, readParameter, select } from "../../expr/build.js";
import { newColumn, type Expr } from "../../expr/node.js";
import type { Definition } from "../../plan/nodes.js";
import type { Window, WindowFunction } from "../../plan/operators/window.js";
import { positionOf, rowOf, withStep, type Cutter, type Flow } from "../flow.js";
import type { OrderWord } from "../sinks/sort.js";
import type { Leaders, WindowSink } from "../sinks/window.js";
import { Payload } from "../sort-records.js";
import { WindowPasses } from "../window-passes.js";
import { forEquality, newField } from "../words.js";

const ANY_ORDER = { descending: false, nullsFirst: false };

/** No string has this key word, as its length would be too great. */
const NULL_KEY_WORD = int(0x7fn << 56n);

const keyWordOf = ({ value, valid }: Definition): Expr => select(valid, call("keyWord", value), NULL_KEY_WORD);

/** Partitions may come in any order, so a string goes first by its hash, which tells more than its first bytes. */
function partitionWords(payload: Payload, key: Definition): OrderWord[] {
  const words = payload.orderWords(key, ANY_ORDER);
  if (key.value.type !== "string") return words;
  return [{ field: newField("hash"), value: keyWordOf(key), descending: false }, ...words];
}

function leadersOf(keys: readonly Definition[], order: Expr, limit: Expr): Leaders {
  const strings = keys.filter(({ value }) => value.type === "string").map(keyWordOf);
  const others = keys.filter(({ value }) => value.type !== "string");
  const words = others.flatMap((key) => new Payload().orderWords(key, ANY_ORDER).map(({ value }) => value));
  const isExact = and(...strings.map((word) => call("le", int(0), word)));
  return { limit, partition: [...strings, ...words], isExact, order };
}

function sinkOf(flow: Flow, { partitionBy, orderBy, functions, anyOrder }: Window, limit?: Expr): WindowSink {
  const payload = new Payload();
  const keys = partitionBy.map((column) => forEquality(flow.row.get(column)!));
  const partition = keys.flatMap((key) => partitionWords(payload, key));
  const order = orderBy.flatMap((key) => payload.orderWords(flow.row.get(key.column)!, key));
  const passes = new WindowPasses(flow.row, payload, orderBy);
  const carried = [...flow.row.values()].map((from) => ({ from, to: payload.keep(from) }));
  const outputs = [...carried.map(({ to }) => to), ...functions.map((fn) => passes.add(fn))];
  // Other functions can tell that later rows are missing.
  const dropsEarly = limit && functions.every(({ name }) => name === "rowNumber");
  const leaders = dropsEarly ? leadersOf(keys, order[0]?.value ?? positionOf(flow), limit) : undefined;
  return {
    kind: "window",
    keys: partitionBy.map((column) => flow.row.get(column)!),
    carried,
    partition,
    order,
    payload: payload.stored,
    leaders,
    anyOrder,
    passes: passes.passes,
    outputs,
  };
}

export function lowerWindow(cutter: Cutter, window: Window): Flow {
  const { input, functions } = window;
  const flow = cutter.flowOf(input);
  if (window.limit === undefined) return functions.length > 0 ? cutter.close(flow, sinkOf(flow, window)) : flow;

  const limit = typeof window.limit === "number" ? int(window.limit) : readParameter(window.limit);
  const column = newColumn("rowNumber", { kind: "int", nullable: false });
  const rowNumber: WindowFunction = { column, name: "rowNumber", position: { file: "", line: 0, column: 0 } };
  const numbered = cutter.close(flow, sinkOf(flow, { ...window, functions: [...functions, rowNumber] }, limit));
  return {
    ...withStep(numbered, { kind: "filter", predicate: call("le", readColumn(column), limit) }),
    row: rowOf([...numbered.row.values()].filter((each) => each.column !== column)),
  };
}
