import type { Column } from "../ir/expr/node.js";
import { columnsOf } from "../ir/expr/traverse.js";
import type { JoinSide, Pipeline } from "../ir/pipeline/nodes.js";
import { exprsOfPipeline, exprsOfSource, upstreamsOf } from "../ir/pipeline/traverse.js";
import type { JoinSideSpec, StageSpec, TableSpec } from "../runtime/contract/manifest.js";

/** Tells the runtime where each pipeline of a program gets its rows. */
export class SourceSpecs {
  /** One for each scan. */
  readonly tables: TableSpec[] = [];
  private readonly filtered: ReadonlySet<Column>;

  constructor(private readonly pipelines: readonly Pipeline[]) {
    const sides = pipelines.flatMap(({ source }) => (source.kind === "join" ? [source.left, source.right] : []));
    this.filtered = new Set(sides.flatMap(({ filters }) => filters.map(({ column }) => column)));
  }

  takesFilters({ source }: Pipeline): boolean {
    return source.columns.some(
      (column) => this.filtered.has(column) && this.pipelines[this.stageOf(column)]!.source === source,
    );
  }

  /** Whether its rows go to JavaScript, and so must be in a result's form. */
  isExported(pipeline: Pipeline): boolean {
    const index = this.pipelines.indexOf(pipeline);
    const isMapped = this.pipelines.some(({ source }) => source.kind === "mapped" && source.pipeline === index);
    return isMapped || index === this.pipelines.length - 1;
  }

  /** `tested` are the columns whose bounds its generated code looks at. */
  of(pipeline: Pipeline, tested: readonly Column[]): StageSpec["source"] {
    const { source } = pipeline;
    if (source.kind === "table") {
      const { name, columns } = source.table;
      const reads = source.columns.map((column) => columns.findIndex((field) => field.name === column.name));
      const bounded = source.columns.flatMap((column, index) =>
        tested.includes(column) || this.filtered.has(column) ? index : [],
      );
      return { table: this.tables.push({ name, columns, reads }) - 1, bounded };
    }
    const stages = upstreamsOf(source);
    if (source.kind === "mapped") return { stages, mapper: source.mapper };
    if (source.kind === "repeat") return { stages, repeats: true };
    if (source.kind !== "join") return { stages };
    const { how, matchNulls, ordered } = source;
    const read = columnsOf([...exprsOfSource(source), ...exprsOfPipeline(pipeline)]);
    return {
      stages,
      join: { how, matchNulls, ordered, left: this.sideOf(source.left, read), right: this.sideOf(source.right, read) },
    };
  }

  /** A column is in the source of the pipeline that first reads it, and may be in those after. */
  private stageOf(column: Column): number {
    return this.pipelines.findIndex(({ source }) => source.columns.includes(column));
  }

  private sideOf({ columns, keys, filters }: JoinSide, read: ReadonlySet<Column>): JoinSideSpec {
    return {
      keys: keys.map((key) => columns.indexOf(key)),
      reads: columns.flatMap((column, index) => (read.has(column) ? index : [])),
      filters: filters
        .map(({ key, column }) => ({ key, column, stage: this.stageOf(column) }))
        .filter(({ stage }) => stage >= 0)
        .map(({ key, column, stage }) => ({
          key,
          stage,
          column: this.pipelines[stage]!.source.columns.indexOf(column),
        })),
    };
  }
}
