import { nameColumn } from "../../../ir/expr/names.js";
import type { Plan } from "../../../ir/plan/nodes.js";
import { tracedStep } from "../../../ir/plan/origins.js";
import { schemaOf } from "../../../ir/plan/traverse.js";
import { sqlStep } from "../../sql/index.js";
import type { Build } from "../build.js";
import { keepingIdentities } from "../lambda/tables.js";
import { aggregateStep } from "./aggregate.js";
import { describeArgument, pickColumns, pickSome, rowCountOf, namedOrAll, rankingOf, sortKeysOf } from "./arguments.js";
import { asofStep } from "./asof.js";
import { withColumn } from "./columns.js";
import { concatStep } from "./concat.js";
import { distinctStep, repeatFlagStep, valueCountsStep } from "./distinct.js";
import { explodeStep } from "./explode.js";
import type { TypeHints } from "./hints.js";
import { joinStep } from "./join.js";
import { mapBatchesStep } from "./map-batches.js";
import { listFlagStep, matchFlagStep } from "./match-flag.js";
import { dropNullsStep } from "./nulls.js";
import { splitOptions } from "./options.js";
import { pivotStep } from "./pivot.js";
import { renameStep, renameWithStep } from "./rename.js";
import { firstOfGroups, lastRows, limited, numbered, reversed, sliced, sorted } from "./row-order.js";
import { sampled } from "./sample.js";
import { scalarsStep } from "./scalars.js";
import { computeStep, filterStep, project, type Lambda, type Relation } from "./steps.js";
import { unnestStep } from "./unnest.js";
import { unpivotStep } from "./unpivot.js";
import { timeWindowStep } from "./time-windows.js";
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
    for (const [name, column] of relation?.columns ?? []) nameColumn(column, name);
  }

  static relationOf(frame: PlannedFrame): Relation | undefined {
    return frame.#relation;
  }

  /** SQL that has no `self`. `blank` only lends its build. */
  static ofSql(blank: PlannedFrame, text: unknown, values: readonly unknown[]): PlannedFrame {
    return blank.#after(() => blank.#sql(text, values, undefined));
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
      const dropped = pickColumns(this.#build, columns, [...new Set(names)]);
      return project(plan, new Map([...columns].filter(([name]) => !dropped.has(name))));
    });
  }

  rename(names: unknown): PlannedFrame {
    return this.#then((input) => renameStep(this.#build, input, names));
  }

  renameWith(rename: unknown, ...names: unknown[]): PlannedFrame {
    return this.#then((input) => renameWithStep(this.#build, input, rename, names));
  }

  groupBy(...names: unknown[]): Record<"agg" | "pivot" | "topK", (...args: unknown[]) => PlannedFrame> {
    if (names.length === 0) {
      const suggestion = "Name a column, or call agg on the frame itself to summarize all of it.";
      throw this.#build.error("invalidArgument", "groupBy needs a key.", suggestion);
    }
    const keys = this.#relation && pickSome(this.#build, "groupBy", this.#relation.columns, names);
    return {
      agg: (summarize) => this.#then((input) => aggregateStep(input, keys!, this.#lambda(summarize))),
      pivot: (on, values, summarize, options) =>
        this.#then((input) => pivotStep(input, keys!, { on, values, options }, this.#lambda(summarize))),
      topK: (count, ...orders) =>
        this.#ordering(({ plan, columns }) =>
          firstOfGroups(this.#build, plan, keys!.values(), rankingOf(this.#build, columns, orders), count),
        ),
    };
  }

  groupByTime(name: unknown, options: unknown): Record<"agg", (summarize: unknown) => PlannedFrame> {
    const step = this.#relation && timeWindowStep(this.#build, this.#relation, name, options);
    return { agg: (summarize) => this.#then(() => step!(this.#lambda(summarize))) };
  }

  agg(summarize: unknown): PlannedFrame {
    return this.#then((input) => aggregateStep(input, new Map(), this.#lambda(summarize)));
  }

  window(options: unknown, compute: unknown): PlannedFrame {
    return this.#then((input) => windowStep(input, options, this.#lambda(compute)));
  }

  join(other: unknown, options: unknown): PlannedFrame {
    return this.#with([other], (left, right) => joinStep(this.#build, left, right, options, this.#lambda));
  }

  joinAsof(other: unknown, options: unknown): PlannedFrame {
    return this.#with([other], (left, right) => asofStep(this.#build, left, right, options));
  }

  withScalars(scalars: unknown): PlannedFrame {
    return this.#with([scalars], (input, row) => scalarsStep(this.#build, input, row));
  }

  withMatchFlag(name: unknown, other: unknown, options: unknown): PlannedFrame {
    const build = this.#build;
    if (Array.isArray(other)) return this.#then((input) => listFlagStep(build, input, name, other, options));
    return this.#with([other], (left, right) => matchFlagStep(build, [left, right], name, options, this.#lambda));
  }

  concat(...args: unknown[]): PlannedFrame {
    const [others, options] = splitOptions(args);
    return this.#with(others, (...parts) => concatStep(this.#build, parts, options));
  }

  sort(...orders: unknown[]): PlannedFrame {
    return this.#ordering(({ plan, columns }) => sorted(plan, sortKeysOf(this.#build, columns, orders)));
  }

  limit(count: unknown): PlannedFrame {
    return this.#ordering(({ plan }) => limited(plan, rowCountOf(this.#build, count)));
  }

  slice(start: unknown, end: unknown): PlannedFrame {
    return this.#ordering(({ plan }) => sliced(this.#build, plan, start, end));
  }

  tail(count: unknown): PlannedFrame {
    return this.#ordering(({ plan }) => lastRows(plan, rowCountOf(this.#build, count)));
  }

  topK(count: unknown, ...orders: unknown[]): PlannedFrame {
    return this.#ordering(({ plan, columns }) =>
      limited(sorted(plan, rankingOf(this.#build, columns, orders)), rowCountOf(this.#build, count)),
    );
  }

  reverse(): PlannedFrame {
    return this.#ordering(({ plan }) => reversed(plan));
  }

  sample(options: unknown): PlannedFrame {
    return this.#ordering((input) => sampled(this.#build, input, options));
  }

  withRowIndex(name: unknown = "index"): PlannedFrame {
    return this.#then((input) => {
      const plan = numbered(input.plan, { dense: true });
      return withColumn(this.#build, { ...input, plan }, name, plan.column);
    });
  }

  dropNulls(...names: unknown[]): PlannedFrame {
    return this.#then((input) => dropNullsStep(input, namedOrAll(this.#build, input.columns, names)));
  }

  distinct(...args: unknown[]): PlannedFrame {
    const [names, options] = splitOptions(args);
    return this.#then((input) => distinctStep(this.#build, input, names, options));
  }

  valueCounts(...names: unknown[]): PlannedFrame {
    return this.#then((input) => valueCountsStep(this.#build, input, names));
  }

  withDuplicateFlag(name: unknown, ...names: unknown[]): PlannedFrame {
    return this.#then((input) => repeatFlagStep(this.#build, input, name, names, "duplicate"));
  }

  withUniqueFlag(name: unknown, ...names: unknown[]): PlannedFrame {
    return this.#then((input) => repeatFlagStep(this.#build, input, name, names, "unique"));
  }

  explode(...args: unknown[]): PlannedFrame {
    const [names, options] = splitOptions(args);
    return this.#then((input) => explodeStep(this.#build, input, names, options));
  }

  mapBatches(schema: unknown, name: unknown): PlannedFrame {
    return this.#then((input) => mapBatchesStep(this.#build, input, schema, name));
  }

  unnest(...args: unknown[]): PlannedFrame {
    const [names, options] = splitOptions(args);
    return this.#then((input) => unnestStep(this.#build, input, names, options));
  }

  unpivot(...args: unknown[]): PlannedFrame {
    const [names, options] = splitOptions(args);
    return this.#then((input) => unpivotStep(this.#build, input, names, options));
  }

  sql(text: unknown, ...values: unknown[]): PlannedFrame {
    return this.#then((input) => this.#sql(text, values, input));
  }

  pipe(step: (frame: PlannedFrame, ...args: unknown[]) => unknown, ...args: unknown[]): unknown {
    return step(this, ...args);
  }

  #then(step: (input: Relation) => Relation | undefined): PlannedFrame {
    const input = this.#relation;
    return this.#after(() => input && step(input));
  }

  #after(step: () => Relation | undefined): PlannedFrame {
    const build = this.#build;
    const run = (): Relation | undefined => keepingIdentities(build, step);
    const relation = tracedStep(() => build.callSite(), run);
    return new PlannedFrame(build, this.#hints, relation);
  }

  /** A step that picks or orders rows, and keeps the columns. */
  #ordering(step: (input: Relation) => Plan): PlannedFrame {
    return this.#then((input) => {
      const plan = step(input);
      const addsColumns = schemaOf(plan).length > schemaOf(input.plan).length;
      return addsColumns ? project(plan, input.columns) : { ...input, plan };
    });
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

  #sql(text: unknown, values: readonly unknown[], self: Relation | undefined): Relation | undefined {
    if (values.some((value) => value instanceof PlannedFrame && !value.#relation)) return undefined;
    const relationOf = (value: unknown): Relation | undefined =>
      value instanceof PlannedFrame ? value.#relation : undefined;
    return sqlStep({ build: this.#build, hints: this.#hints, relationOf, lambdaOf: this.#lambda }, text, values, self);
  }

  readonly #lambda = (fn: unknown): Lambda => {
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
  };
}
