import type { RecordBatch, Table, TypeMap } from "apache-arrow";
import type { RunOptions } from "./execution/options.js";

/** The options may be left out unless a parameter must be given. */
type OptionsArgument<Params> =
  Record<never, never> extends Params
    ? [options?: RunOptions & { readonly params?: Params | undefined }]
    : [options: RunOptions & { readonly params: Params }];

/** A query of an artifact. `Columns` has the Arrow type of each column of `Row`. */
export interface CompiledQuery<Inputs, Params, Row, Columns extends TypeMap> {
  /** The whole result as an Arrow table. */
  run(inputs: Inputs, ...options: OptionsArgument<Params>): Promise<Table<Columns>>;
  /** The whole result as plain objects. */
  rows(inputs: Inputs, ...options: OptionsArgument<Params>): Promise<Row[]>;
  /** The result in batches. Input is read only as fast as they are taken. */
  stream(inputs: Inputs, ...options: OptionsArgument<Params>): AsyncGenerator<RecordBatch<Columns>, void>;
}
