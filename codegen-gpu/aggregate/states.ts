import type { Builder } from "../../ir/kernel/builder.js";
import type { FenceScope } from "../../ir/kernel/gpu.js";
import type { Value } from "../../ir/kernel/nodes.js";
import { RecordLayout } from "../../ir/lower/record.js";
import { readStored } from "../../ir/lower/storage.js";
import { addressOf } from "../../ir/lower/string-value.js";
import type { NumberFold } from "../../ir/pipeline/sinks/folds.js";
import type { Frame } from "../frame.js";
import { sharedMemory, type Memory } from "../primitives/index.js";
import { foldAtomically, withLock } from "./atomics.js";
import { cellsOf, ruleOf, type Cell, type FixedFold, type Rule } from "./rules.js";

/** Some values for each fold: its state, or what it takes of a row. */
export type ByFold = readonly (readonly Value[])[];

/** Where the states of a group lie. */
export interface Site {
  readonly memory: Memory;
  /** The threads that use it. */
  readonly scope: FenceScope;
  readonly layout: RecordLayout;
  readonly record: Value;
  readonly lock: Value;
  /** Called when a state has taken a string, which may lie in the chunk. */
  noteString?(): void;
}

export const isAtomic = (fold: FixedFold): fold is NumberFold => fold.op !== "pick" && fold.op !== "state";

/** The folds of fixed size, in one kernel. Numbers in memory are changed by atomics, and all others under one lock. */
export class States {
  readonly initial: ByFold;
  /** Of the states alone, as shared memory has them. The first word is the lock. */
  readonly layout: RecordLayout;
  private readonly k: Builder;
  private readonly rules: readonly Rule[];

  constructor(
    frame: Frame,
    readonly folds: readonly FixedFold[],
    /** The row at which a failing merge is reported. */
    private readonly lastRow: Value,
  ) {
    this.k = frame.k;
    this.rules = folds.map((fold) => ruleOf(frame, fold));
    this.initial = this.rules.map(({ initial }) => initial);
    this.layout = new RecordLayout(folds.flatMap(({ fields }) => fields));
  }

  sharedSite(record: Value): Site {
    return { memory: sharedMemory, scope: "block", layout: this.layout, record, lock: record };
  }

  step(state: ByFold, inputs: ByFold, index: Value): ByFold {
    return this.rules.map((rule, fold) => rule.step(state[fold]!, inputs[fold]!, index));
  }

  merge(state: ByFold, other: ByFold): ByFold {
    return this.rules.map((rule, fold) => rule.merge(state[fold]!, other[fold]!, this.lastRow));
  }

  /** A state that can be changed in branches and loops. */
  variable(first: ByFold): { get(): ByFold; set(state: ByFold): void } {
    const { k } = this;
    const variables = first.map((values) => values.map((value) => k.variable(value)));
    return {
      get: () => variables.map((own) => own.map((variable) => k.get(variable))),
      set: (state) => variables.forEach((own, fold) => own.forEach((each, cell) => k.set(each, state[fold]![cell]!))),
    };
  }

  /** No other thread may be changing the site, here or in `write`. */
  read(site: Site): ByFold {
    return this.folds.map((fold) => this.readFold(site, fold));
  }

  write(site: Site, state: ByFold): void {
    if (!this.folds.every(isAtomic)) site.memory.store(this.k, site.lock, 0, this.k.i64(0));
    this.folds.forEach((fold, at) => this.writeFold(site, fold, state[at]!));
  }

  addRow(site: Site, inputs: ByFold, index: Value): void {
    const mayChange = (fold: FixedFold, [when, ...values]: readonly Value[]): Value =>
      this.k.and(when!, this.mayChange(site, fold, values));
    this.add(site, inputs, mayChange, (rule, state, given) => rule.step(state, given, index));
  }

  addState(site: Site, other: ByFold): void {
    const mayChange = (fold: FixedFold, values: readonly Value[]): Value => this.mayChange(site, fold, values);
    this.add(site, other, mayChange, (rule, state, given) => rule.merge(state, given, this.lastRow));
  }

  /** The first key of a pick only ever falls, so most rows can see without the lock that they lose. */
  private mayChange(site: Site, fold: FixedFold, [key]: readonly Value[]): Value {
    const { k } = this;
    if (fold.op !== "pick" || fold.keys[0]!.type !== "int") return k.constant("i1", 1);
    return k.compare("le", key!, site.memory.loadVolatile(k, "i64", this.addressIn(site, cellsOf(fold)[0]!)));
  }

  private add(
    site: Site,
    given: ByFold,
    mayChange: (fold: FixedFold, given: readonly Value[]) => Value,
    change: (rule: Rule, state: readonly Value[], given: readonly Value[]) => readonly Value[],
  ): void {
    const { k, folds } = this;
    folds.forEach((fold, at) => {
      if (isAtomic(fold)) foldAtomically(k, site.memory, fold, this.addressIn(site, cellsOf(fold)[0]!), given[at]![0]!);
    });
    const locked = [...folds.entries()].filter(([, fold]) => !isAtomic(fold));
    if (locked.length === 0) return;
    const changeAll = (): void => {
      let hasNewString = k.constant("i1", 0);
      for (const [at, fold] of locked) {
        const before = this.readFold(site, fold);
        const after = change(this.rules[at]!, before, given[at]!);
        this.writeFold(site, fold, after);
        for (const [cell, { type }] of fold.fields.entries()) {
          if (type.kind === "string")
            hasNewString = k.or(hasNewString, k.compare("ne", addressOf(k, before[cell]!), addressOf(k, after[cell]!)));
        }
      }
      k.when(hasNewString, () => site.noteString?.());
    };
    const isWanted = locked.map(([at, fold]) => mayChange(fold, given[at]!)).reduce((a, b) => k.or(a, b));
    k.when(isWanted, () => withLock(k, site.memory, site.scope, site.lock, changeAll));
  }

  private addressIn({ layout, record }: Site, { field }: Cell): Value {
    return layout.addressOf(this.k, record, field);
  }

  private readFold(site: Site, fold: FixedFold): Value[] {
    const { k } = this;
    return site.memory.aligned(k, () =>
      cellsOf(fold).map((cell) => readStored(k, cell.storage, this.addressIn(site, cell))),
    );
  }

  private writeFold(site: Site, fold: FixedFold, state: readonly Value[]): void {
    const { k } = this;
    cellsOf(fold).forEach((cell, at) => {
      const store = fold.op === "pick" && at === 0 && fold.keys[0]!.type === "int" ? "storeVolatile" : "store";
      site.memory[store](
        k,
        this.addressIn(site, cell),
        0,
        k.convert(state[at]!, cell.storage.memory, cell.storage.signed),
      );
    });
  }
}
