import type { ColumnKind } from "../../runtime/contract/column-type.js";
import { and, call, float, int, or, readColumn, select, TRUE } from "../expr/build.js";
import type { Column, Expr } from "../expr/node.js";
import type { Definition, SortKey } from "../plan/nodes.js";
import { inputsOfCall, type Measure } from "../plan/operators/aggregate.js";
import type { WindowFrame, WindowFunction } from "../plan/operators/window.js";
import { rowOf, type Flow } from "./flow.js";
import { FoldSet } from "./fold-set.js";
import { lowerMeasure } from "./measures.js";
import { movingAverage } from "./moments.js";
import type { Stored } from "./nodes.js";
import { PLACES, type RanksPass, type WindowPass } from "./sinks/window.js";
import { ascendingWord, type Payload } from "./sort-records.js";
import { extentOf } from "./window-frames.js";
import { asFloat, forEquality, forOrder, newField, valueOrZero } from "./words.js";

type Result = Omit<Definition, "column">;

const [INDEX, SIZE] = [readColumn(PLACES.index), readColumn(PLACES.size)];
const SO_FAR: WindowFrame = { unit: "rows", start: -Infinity, end: 0 };

const plusOne = (value: Expr): Expr => call("add", value, int(1));
const ratio = (a: Expr, b: Expr): Expr => call("fdiv", call("toFloat", a), call("toFloat", b));

/** Any of the records that have a mode may stand for it. */
const withoutNegativeZero = (value: Expr): Expr => (value.type === "float" ? call("fadd", value, float(0)) : value);

function bucketOf(buckets: Expr): Expr {
  const [small, larger] = [call("div", SIZE, buckets), call("rem", SIZE, buckets)];
  const isInLarger = call("lt", INDEX, call("mul", larger, plusOne(small)));
  return plusOne(
    call("div", select(isInLarger, INDEX, call("sub", INDEX, larger)), select(isInLarger, plusOne(small), small)),
  );
}

/** A pass that is still being given results. */
class OpenPass {
  private readonly results = new Map<string, Stored>();
  readonly set = new FoldSet();

  constructor(private readonly make: (results: Stored[], set: FoldSet) => WindowPass) {}

  /** Gives what reads the result from the record. */
  write(name: string, kind: ColumnKind, value: Expr): Expr {
    const key = `${kind}:${value.id}`;
    if (!this.results.has(key)) this.results.set(key, { field: newField(name, kind), value });
    return readColumn(this.results.get(key)!.field);
  }

  writeColumn({ name, type }: Column, { value, valid }: Result): Result {
    return {
      value: this.write(name, type.kind, value),
      valid: type.nullable ? this.write("valid", "bool", valid) : TRUE,
    };
  }

  finish(): WindowPass {
    return this.make([...this.results.values()], this.set);
  }
}

/** Plans the passes of a window. Functions that go through a partition in the same way share one. */
export class WindowPasses {
  private readonly open = new Map<string, OpenPass>();

  constructor(
    private readonly row: Flow["row"],
    private readonly payload: Payload,
    private readonly orderBy: readonly SortKey[],
  ) {}

  get passes(): WindowPass[] {
    return [...this.open.values()].map((pass) => pass.finish());
  }

  /** The function in terms of the finished record. */
  add(fn: WindowFunction): Definition {
    const { column } = fn;
    const { value, valid } = this.resultOf(fn);
    return { column, value, valid: column.type.nullable ? valid : TRUE };
  }

  private resultOf(fn: WindowFunction): Result {
    const { name, column, argument, second, constant = 0 } = fn;
    const own = (value: Expr): Result => this.each().writeColumn(column, { value, valid: TRUE });
    switch (name) {
      case "rowNumber":
        return own(plusOne(INDEX));
      case "rank":
        return own(plusOne(readColumn(PLACES.peerStart)));
      case "denseRank":
        return own(plusOne(readColumn(PLACES.peerGroup)));
      case "percentRank": {
        const others = select(call("lt", int(1), SIZE), call("sub", SIZE, int(1)), int(1));
        return own(ratio(readColumn(PLACES.peerStart), others));
      }
      case "cumeDist":
        return own(ratio(readColumn(PLACES.peerEnd), SIZE));
      case "ntile":
        return own(bucketOf(int(constant)));
      case "shift": {
        const pass = this.pass(`shift ${constant}`, (results) => ({ kind: "shift", offset: constant, results }));
        return pass.writeColumn(column, this.kept(argument!));
      }
      case "forwardFill":
      case "backwardFill": {
        const pass = this.fill(name === "forwardFill" ? "earlier" : "later", this.kept(second ?? argument!).valid);
        return pass.writeColumn(column, this.kept(argument!));
      }
      case "interpolate":
        return this.interpolate(asFloat(this.kept(argument!)), second && asFloat(this.kept(second)));
      case "ema": {
        const pass = this.slide(SO_FAR);
        return pass.writeColumn(column, movingAverage(pass.set, asFloat(this.kept(argument!)), constant));
      }
      case "countDistinct":
      case "approxCountDistinct":
        return this.ranks(fn, "countDistinct");
      case "mode":
      case "quantile":
        return this.ranks(fn, name);
      default: {
        // Every row of a partition has the same count, which needs no pass over it.
        if (name === "count" && !argument && !fn.frame) return own(SIZE);
        const pass = this.slide(fn.frame);
        const row = rowOf(inputsOfCall(fn).map((input) => this.kept(input)));
        return pass.writeColumn(column, lowerMeasure(pass.set, fn as Measure, row, INDEX));
      }
    }
  }

  private kept(column: Column): Definition {
    return this.payload.keep(this.row.get(column)!);
  }

  private pass(key: string, make: (results: Stored[], set: FoldSet) => WindowPass): OpenPass {
    if (!this.open.has(key)) this.open.set(key, new OpenPass(make));
    return this.open.get(key)!;
  }

  private each(): OpenPass {
    return this.pass("each", (results) => ({ kind: "each", results }));
  }

  private fill(from: "earlier" | "later", when: Expr): OpenPass {
    return this.pass(`fill ${from} ${when.id}`, (results) => ({ kind: "fill", from, when, results }));
  }

  private extentOf(frame: WindowFrame | undefined): ReturnType<typeof extentOf> {
    return extentOf(frame, () => [this.kept(this.orderBy[0]!.column), this.orderBy[0]!]);
  }

  private slide(frame: WindowFrame | undefined): OpenPass {
    const extent = this.extentOf(frame);
    const key = `slide ${frame?.unit} ${frame?.start} ${frame?.end}`;
    return this.pass(key, (results, { folds, checks }) => ({ kind: "slide", ...extent, folds, checks, results }));
  }

  private ranks({ column, argument, frame, constant = 0 }: WindowFunction, summary: RanksPass["summary"]): Result {
    const { payload } = this;
    const given = this.row.get(argument!)!;
    const ranked = summary === "quantile" ? asFloat(given) : forOrder(given);
    const fields = {
      valid: payload.store("valid", "bool", ranked.valid),
      word: payload.store("rank", "i64", valueOrZero({ ...ranked, value: ascendingWord(ranked) })),
      string:
        ranked.value.type === "string" ? payload.store(ranked.column.name, "string", valueOrZero(ranked)) : undefined,
      count: newField("count"),
      answer: newField("answer"),
    };
    const extent = this.extentOf(frame);
    const pass = this.pass(`ranks ${column.id}`, (results) => ({
      kind: "ranks",
      summary,
      fraction: constant,
      ...extent,
      ...fields,
      results,
    }));
    const mode = (): Expr => withoutNegativeZero(payload.keep(forEquality(given)).value);
    const answer = summary === "mode" ? mode() : readColumn(fields.answer);
    return pass.writeColumn(column, {
      value: summary === "quantile" ? call("floatFromBits", answer) : answer,
      valid: call("lt", int(0), readColumn(fields.count)),
    });
  }

  private interpolate(y: Definition, by: Definition | undefined): Result {
    const x = by?.value ?? call("toFloat", INDEX);
    const neighbour = (from: "earlier" | "later"): [x: Expr, y: Expr, found: Expr] => {
      const pass = this.fill(from, and(y.valid, by?.valid ?? TRUE));
      return [pass.write("x", "f64", x), pass.write("y", "f64", y.value), pass.write("found", "bool", TRUE)];
    };
    const [[x0, y0, hasEarlier], [x1, y1, hasLater]] = [neighbour("earlier"), neighbour("later")];
    const width = call("fsub", x1, x0);
    const share = call("fdiv", call("fsub", by ? x : this.each().write("x", "f64", x), x0), width);
    const onLine = select(call("eq", width, float(0)), y0, call("fadd", y0, call("fmul", call("fsub", y1, y0), share)));
    return {
      value: select(y.valid, y.value, onLine),
      valid: or(y.valid, and(hasEarlier, hasLater, by?.valid ?? TRUE)),
    };
  }
}
