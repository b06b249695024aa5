import type { NameOf } from "./row-types.js";

export interface WindowOptions<Row> {
  readonly partitionBy?: NameOf<Row> | readonly NameOf<Row>[];
}

export interface Window<Row> {
  readonly row: Row;
}
