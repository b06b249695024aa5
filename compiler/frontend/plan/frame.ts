import type { Build } from "../build.js";
import { aggregateStep } from "./aggregate.js";
import {
  checkName,
  describeArgument,
  findColumn,
  pickColumns,
  rowCountOf,
  sortKeyOf,
  withoutDuplicates,
} from "./arguments.js";
import type { TypeHints } from "./hints.js";
import { joinStep } from "./join.js";
import { scalarsStep } from "./scalars.js";
import { computeStep, filterStep, project, type Lambda, type Relation } from "./steps.js";
import { windowStep } from "./window.js";

/** What a `Frame` is during a build. */
export class PlannedFrame {
  readonly #build: Build;
  readonly #hints: TypeHints;
  /** Missing after a reported mistake that leaves the columns unknown. Later steps then do nothing. */
  readonly #relation: Relation | undefined;

  constructor(build: Build, hints: TypeHints, relation: Relation | undefined) {
    this.#build = build;
    this.#hints = hints;
    this.#relation = relation;
  }

  static relationOf(frame: PlannedFrame): Relation | undefined {
    return frame.#relation;
  }

  filter(predicate: unknown): PlannedFrame {
    return this.#then((input) => filterStep(input, this.#lambda(predicate)));
  }

  withColumns(compute: unknown): PlannedFrame {
    return this.#then((input) => computeStep(input, this.#lambda(compute), input.columns));
  }

  select(...args: unknown[]): PlannedFrame {
    return this.#then((input) =>
      args.length === 1 && typeof args[0] === "function"
        ? computeStep(input, this.#lambda(args[0]), new Map())
        : project(input.plan, pickColumns(this.#build, input.columns, args)),
    );
  }

  drop(...names: unknown[]): PlannedFrame {
    return this.#then(({ plan, columns }) => {
      for (const name of names) findColumn(this.#build, columns, name);
      return project(plan, new Map([...columns].filter(([name]) => !names.includes(name))));
    });
  }

  rename(names: unknown): PlannedFrame {
    const build = this.#build;
    return this.#then(({ plan, columns }) => {
      if (typeof names !== "object" || names === null) {
        const message = `rename takes an object, but got ${describeArgument(build, names)}.`;
        throw build.error("invalidArgument", message, 'Write rename({ oldName: "newName" }).');
      }
      const renames = new Map<string, unknown>(Object.entries(names));
      for (const name of renames.keys()) findColumn(build, columns, name);
      const renamed = [...columns].map(
        ([name, column]) => [checkName(build, renames.get(name) ?? name, "column"), column] as const,
      );
      return { plan, columns: withoutDuplicates(build, renamed) };
    });
  }

  groupBy(...names: unknown[]): { agg(summarize: unknown): PlannedFrame } {
    if (names.length === 0) {
      const suggestion = "Name a column, or call agg on the frame itself to summarize all of it.";
      throw this.#build.error("invalidArgument", "groupBy needs a key.", suggestion);
    }
    const keys = this.#relation && pickColumns(this.#build, this.#relation.columns, names);
    return { agg: (summarize) => this.#then((input) => aggregateStep(input, keys!, this.#lambda(summarize))) };
  }

  agg(summarize: unknown): PlannedFrame {
    return this.#then((input) => aggregateStep(input, new Map(), this.#lambda(summarize)));
  }

  window(options: unknown, compute: unknown): PlannedFrame {
    return this.#then((input) => windowStep(input, options, this.#lambda(compute)));
  }

  join(other: unknown, options: unknown): PlannedFrame {
    return this.#with([other], (left, right) => joinStep(this.#build, left, right!, options, (fn) => this.#lambda(fn)));
  }

  withScalars(scalars: unknown): PlannedFrame {
    return this.#with([scalars], (input, row) => scalarsStep(this.#build, input, row!));
  }

  sort(...orders: unknown[]): PlannedFrame {
    return this.#then(({ plan, columns }) => {
      const all = orders.map((order) => sortKeyOf(this.#build, columns, order));
      if (all.length === 0) {
        throw this.#build.error("invalidArgument", "sort needs a key.", 'Write sort("a") or sort("a", desc("b")).');
      }
      const keys = all.filter((key) => all.find(({ column }) => column === key.column) === key);
      return { plan: { kind: "sort", input: plan, keys }, columns };
    });
  }

  limit(count: unknown): PlannedFrame {
    return this.#then(({ plan, columns }) => ({
      plan: { kind: "limit", input: plan, count: rowCountOf(this.#build, count) },
      columns,
    }));
  }

  pipe(step: (frame: PlannedFrame, ...args: unknown[]) => unknown, ...args: unknown[]): unknown {
    return step(this, ...args);
  }

  #then(step: (input: Relation) => Relation | undefined): PlannedFrame {
    return new PlannedFrame(this.#build, this.#hints, this.#relation && step(this.#relation));
  }

  /** A step that also reads other frames. */
  #with(others: readonly unknown[], step: (input: Relation, ...others: Relation[]) => Relation): PlannedFrame {
    const relations = others.map((other) => {
      if (other instanceof PlannedFrame) return other.#relation;
      const message = `Expected a frame, but got ${describeArgument(this.#build, other)}.`;
      throw this.#build.error("invalidArgument", message, "Pass a table or a step of one. After groupBy, call agg.");
    });
    return this.#then((input) => (relations.every((each) => !!each) ? step(input, ...relations) : undefined));
  }

  #lambda(fn: unknown): Lambda {
    const build = this.#build;
    if (typeof fn !== "function") {
      const message = `Expected a function, but got ${describeArgument(build, fn)}.`;
      throw build.error("invalidArgument", message, "Pass a lambda, as in filter((r) => r.amount > 0).");
    }
    const quote = build.quotes.get(fn);
    if (!quote) {
      const message = "This function is built in, bound or from a package, so it has no source to compile.";
      throw build.error("unsupportedFunction", message, "Pass a function that is written in your own files.");
    }
    return { build, hints: this.#hints, fn, node: quote.node };
  }
}
