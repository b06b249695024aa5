// Captured values as constant tables, which an `int` indexes in constant time whatever their size.
import { and, assumeRange, call, constant, int, TRUE } from "../../../ir/expr/build.js";
import type { Expr } from "../../../ir/expr/node.js";
import { fitsIn, INT64_RANGE, spanOf } from "../../../ir/expr/range.js";
import { BINARY, DECIMAL_RANGE } from "../../../ir/expr/types.js";
import { MAX_TYPE_DEPTH } from "../../../runtime/contract/column-type.js";
import type { Build } from "../build.js";
import { bytesAt, floatAt, integerAt, rangeOfAll, spanAt, stringAt } from "../lookup/constant-array.js";
import { parameterOf } from "../plan/parameters.js";
import { fromHost } from "./host.js";
import { LIMITS } from "./limits.js";
import type { Machine } from "./machine.js";
import { indexedSequence, type Sequence } from "./sequences/sequence.js";
import type { Copy, Snapshot } from "./snapshots.js";
import { bigintAtom, numberAtom, only, widened, type Atom } from "./value.js";

/** Values that are alike share a column of the table. Past this many kinds of objects, a table is no smaller than code. */
const MOST_KINDS = LIMITS.entries;
const LONGEST_TUPLE = 8;

function bigintAt(values: readonly bigint[], index: Expr): Atom {
  const range = rangeOfAll(values);
  if (fitsIn(range, INT64_RANGE)) return bigintAtom(integerAt(values, index), false);
  const low = call("widenUnsigned", integerAt(values, index));
  const high = widened(
    integerAt(
      values.map((value) => value >> 64n),
      index,
    ),
  );
  const whole = call("add", call("mul", high, constant("wide", 1n << 64n)), low);
  return bigintAtom(assumeRange(whole, spanOf(range.min, range.max, 0n)), range.max > INT64_RANGE.max);
}

function isPlain(value: object): boolean {
  const properties = Object.values(Object.getOwnPropertyDescriptors(value));
  const isData = properties.every((each) => each.enumerable && "value" in each);
  return Object.getPrototypeOf(value) === Object.prototype && isData;
}

class TableBuilder {
  isPossible = true;
  private readonly depths = new Map<object, number>();

  constructor(private readonly m: Machine) {}

  at(values: readonly unknown[], index: Expr, depth: number): Snapshot {
    const kinds = new Map<unknown, number[]>();
    values.forEach((value, at) => {
      const kind = this.kindOf(value, depth);
      (kinds.get(kind) ?? kinds.set(kind, []).get(kind)!).push(at);
    });
    if (kinds.size > MOST_KINDS) this.isPossible = false;
    if (!this.isPossible || values.length === 0) return [];
    if (kinds.size === 1) return this.alikeAt([...kinds.keys()][0], values, index, depth);

    const [tags, positions] = [new Array<number>(values.length), new Array<number>(values.length)];
    [...kinds.values()].forEach((members, tag) =>
      members.forEach((at, own) => ([tags[at], positions[at]] = [tag, own])),
    );
    const [tag, position] = [integerAt(tags, index), integerAt(positions, index)];
    return [...kinds].flatMap(([kind, members], own) =>
      this.alikeAt(
        kind,
        members.map((at) => values[at]),
        position,
        depth,
      ).map(({ when, atom }) => ({
        when: and(call("eq", tag, int(own)), when),
        atom,
      })),
    );
  }

  /** An object that is more than its data is a kind of its own. */
  private kindOf(value: unknown, depth: number): unknown {
    if (typeof value === "symbol" || (typeof value === "bigint" && !fitsIn(spanOf(value), DECIMAL_RANGE)))
      this.isPossible = false;
    if (value === null || typeof value === "function") return value;
    if (typeof value !== "object") return typeof value;
    if (parameterOf(this.m.build, value) || depth >= MAX_TYPE_DEPTH || this.isRepeated(value, depth)) return value;
    if (this.m.build.tableObjects === "kept") return value;
    this.m.build.tableObjects = "copied";
    if (value instanceof Uint8Array) return "binary";
    if (Array.isArray(value)) return Object.keys(value).length === value.length ? "array" : value;
    return isPlain(value) ? JSON.stringify(Object.keys(value)) : value;
  }

  /** Whether it was met further out, as one that holds itself is. */
  private isRepeated(value: object, depth: number): boolean {
    if (!this.depths.has(value)) this.depths.set(value, depth);
    return this.depths.get(value)! < depth;
  }

  private alikeAt(kind: unknown, values: readonly unknown[], index: Expr, depth: number): Snapshot {
    this.m.spend(1);
    if (kind === null || kind === "undefined") return only({ kind: kind === null ? "null" : "undefined" });
    if (typeof kind !== "string") return fromHost(this.m, kind);
    if (kind === "bigint") return only(bigintAt(values as bigint[], index));
    if (kind === "string") return only({ kind, expr: stringAt(values as string[], index) });
    if (kind === "binary") return only({ kind: "packed", type: BINARY, expr: bytesAt(values as Uint8Array[], index) });
    if (kind === "boolean") return only({ kind, expr: call("eq", integerAt(values.map(Number), index), int(1)) });
    if (kind === "number") {
      const isWhole = values.every((value) => Number.isSafeInteger(value) && !Object.is(value, -0));
      const numbers = values as number[];
      return only(numberAtom(isWhole ? integerAt(numbers, index) : floatAt(numbers, index)));
    }
    return [{ when: TRUE, atom: this.copyAt(kind === "array", values as object[], index, depth + 1) }];
  }

  private copyAt(isArray: boolean, values: readonly object[], index: Expr, depth: number): Copy {
    const copy = { kind: "copy", keys: [], hasOptionalKeys: false, isShared: TRUE } as const;
    const keys = Object.keys(values[0]!);
    const partAt = (key: string): Snapshot =>
      this.at(
        values.map((value) => Reflect.get(value, key)),
        index,
        depth,
      );
    if (!isArray) return { ...copy, form: "object", keys, parts: keys.map(partAt) };
    const lengths = (values as unknown[][]).map(({ length }) => length);
    if (keys.length <= LONGEST_TUPLE && lengths.every((length) => length === keys.length))
      return { ...copy, form: "tuple", parts: keys.map(partAt) };
    const [start, end] = spanAt(lengths, index);
    const sequence = indexedSequence(call("sub", end, start), (own) =>
      this.at(values.flat(), call("add", start, own), depth),
    );
    return { ...copy, form: "list", parts: [only({ kind: "items", sequence })] };
  }
}

const built = new WeakMap<Machine, WeakMap<object, Map<string, unknown>>>();

/** Makes one thing of a captured collection once, as a loop's body is evaluated several times and tables may be large. */
export function oncePerLambda<Result>(m: Machine, owner: object, what: string, make: () => Result): Result {
  const owners = built.get(m) ?? built.set(m, new WeakMap()).get(m)!;
  const made = owners.get(owner) ?? owners.set(owner, new Map()).get(owner)!;
  if (!made.has(what)) made.set(what, make());
  return made.get(what) as Result;
}

/** A copy has no identity. A step that asks for one is made again, with captured objects that are told apart in turn. */
export function keepingIdentities<Result>(build: Build, step: () => Result): Result {
  const reported = build.diagnostics.length;
  const attempt = (objects: Build["tableObjects"]): Result => {
    build.tableObjects = objects;
    return step();
  };
  const result = attempt("unused");
  if (build.diagnostics.length === reported || build.tableObjects !== "copied") return result;
  const mistakes = build.diagnostics.splice(reported);
  const slower = attempt("kept");
  if (build.diagnostics.length === reported) return slower;
  build.diagnostics.splice(reported, Infinity, ...mistakes);
  return result;
}

/** Gives nothing if the values are too unlike for a table. */
export function tableSequence(m: Machine, values: readonly unknown[]): Sequence | undefined {
  const builder = new TableBuilder(m);
  const sequence = indexedSequence(int(values.length), (index) => builder.at(values, index, 0));
  return builder.isPossible ? sequence : undefined;
}
