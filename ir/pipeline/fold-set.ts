import type { ColumnKind } from "../../runtime/contract/column-type.js";
import { call, int, readColumn } from "../expr/build.js";
import type { Column, Expr } from "../expr/node.js";
import { INT64_RANGE } from "../expr/range.js";
import type { Check } from "../plan/nodes.js";
import {
  type CollectionFold,
  type Fold,
  type ItemsFold,
  type NumberFoldOp,
  type PickFold,
  type StateFold,
} from "./sinks/folds.js";
import { newField } from "./words.js";

const WORDS: Record<NumberFoldOp | CollectionFold["op"] | "items", number> = {
  addInt: 1,
  addWide: 2,
  addFloat: 1,
  min: 1,
  max: 1,
  list: 3,
  tally: 1,
  sketch: 2,
  items: 4,
};

export type PickOrder = Pick<PickFold, "when" | "keys" | "descending">;

/** The row that a pick has chosen. */
export interface PickedRow {
  readonly found: Expr;
  valueOf(value: Expr, kind: ColumnKind): Expr;
}

const keyOf = (name: string, exprs: readonly Expr[]): string => [name, ...exprs.map(({ id }) => id)].join();

/** The folds of one record. Those that several aggregates need are kept once. Methods give what reads their fields. */
export class FoldSet {
  /** What a finished state must pass. */
  readonly checks: Check[] = [];
  private readonly byKey = new Map<string, Fold>();

  get folds(): Fold[] {
    return [...this.byKey.values()];
  }

  number(op: NumberFoldOp, input: Expr): Expr[] {
    return this.intern(keyOf(op, [input]), () => ({ op, input, fields: this.fieldsFor(op) }));
  }

  collection(op: CollectionFold["op"], when: Expr, input: Expr): Expr[] {
    return this.intern(keyOf(op, [when, input]), () => ({ op, when, input, fields: this.fieldsFor(op) }));
  }

  items(fold: Omit<ItemsFold, "op" | "fields">): Expr[] {
    const key = keyOf(`items ${fold.limit} ${fold.descending}`, [fold.when, fold.item]);
    return this.intern(key, () => ({ op: "items", ...fold, fields: this.fieldsFor("items") }));
  }

  /** Folds with the same name and `exprs` are the same. */
  state(name: string, exprs: readonly Expr[], make: () => StateFold): Expr[] {
    return this.intern(keyOf(name, exprs), make);
  }

  pick(order: PickOrder): PickedRow {
    const { when, keys, descending } = order;
    const key = keyOf(`pick ${descending}`, [when, ...keys]);
    const reads = this.intern(key, () => ({
      op: "pick",
      ...order,
      values: [],
      fields: keys.map(({ type }) => newField("by", type === "string" ? type : "i64")),
    }));
    return {
      found: call("lt", reads[keys.length - 1]!, int(INT64_RANGE.max)),
      valueOf: (value, kind) => {
        const fold = this.byKey.get(key) as PickFold;
        const kept = [...keys, ...fold.values];
        const known = fold.fields.find(({ type }, index) => kept[index] === value && type.kind === kind);
        if (known) return readColumn(known);
        const field = newField("picked", kind);
        this.byKey.set(key, { ...fold, values: [...fold.values, value], fields: [...fold.fields, field] });
        return readColumn(field);
      },
    };
  }

  private fieldsFor(op: keyof typeof WORDS): Column[] {
    return Array.from({ length: WORDS[op] }, () => newField(op, op === "addFloat" ? "f64" : "i64"));
  }

  private intern(key: string, make: () => Fold): Expr[] {
    if (!this.byKey.has(key)) this.byKey.set(key, make());
    return this.byKey.get(key)!.fields.map((field) => readColumn(field));
  }
}

interface FloatRecurrence {
  readonly initial: readonly Expr[];
  step(state: readonly Expr[], inputs: readonly Expr[]): Expr[];
  merge(state: readonly Expr[], other: readonly Expr[]): Expr[];
}

/** A fold whose inputs and fields are all doubles. */
export function floatFold(
  set: FoldSet,
  name: string,
  when: Expr,
  values: readonly Expr[],
  how: FloatRecurrence,
): Expr[] {
  const fresh = (): Column => newField(name, "f64");
  const read = (columns: readonly Column[]): Expr[] => columns.map((column) => readColumn(column));
  return set.state(name, [when, ...values], () => {
    const [fields, other] = [how.initial.map(fresh), how.initial.map(fresh)];
    const inputs = values.map((value) => ({ field: fresh(), value }));
    return {
      op: "state",
      when,
      fields,
      other,
      inputs,
      initial: how.initial,
      step: { next: how.step(read(fields), read(inputs.map(({ field }) => field))), checks: [] },
      merge: { next: how.merge(read(fields), read(other)), checks: [] },
    };
  });
}
