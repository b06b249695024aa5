import type { QuerySpec, TableSpec } from "../contract/manifest.js";
import type { Pruner } from "../sources/file-format.js";
import type { BatchSource } from "../sources/source.js";
import type { TableFacts } from "./addon.js";

/** What a stage does when its run is one of several that share a query's rows: see `SinkShare` in the native runtime. */
export interface Share {
  readonly givesStates?: boolean;
  readonly takesStates?: boolean;
  readonly givesPositions?: boolean;
  readonly mergesPositions?: boolean;
  readonly base?: number | undefined;
  readonly seed?: number | undefined;
}

/** What feeds a stage in place of one of the query's inputs. */
export interface Leaf {
  /** Errors name it. */
  readonly table: TableSpec;
  readonly facts: TableFacts | undefined;
  open(pruner: Pruner): BatchSource;
}

/** Some of a query's stages, as a query of their own in which each keeps its index. runtime/tasks makes these. */
export interface Subtree extends QuerySpec {
  /** These two are by stage. */
  readonly leaves: readonly (Leaf | undefined)[];
  readonly shares: readonly Share[];
}
