import type { RecordBatch, Table, TypeMap } from "apache-arrow";
import type { RunOptions } from "./execution/options.js";
import type { PathInput } from "./types.js";
import type { WriteOptions, Written } from "./writers/options.js";

/** The options may be left out unless a parameter must be given. */
type OptionsArgument<Params, Options = RunOptions> =
  Record<never, never> extends Params
    ? [options?: Options & { readonly params?: Params | undefined }]
    : [options: Options & { readonly params: Params }];

/** A query of an artifact. `Columns` has the Arrow type of each column of `Row`. */
export interface CompiledQuery<Inputs, Params, Row, Columns extends TypeMap> {
  /** The whole result as an Arrow table. */
  run(inputs: Inputs, ...options: OptionsArgument<Params>): Promise<Table<Columns>>;
  /** The whole result as plain objects. */
  rows(inputs: Inputs, ...options: OptionsArgument<Params>): Promise<Row[]>;
  /** The result in batches. Input is read only as fast as they are taken. */
  stream(inputs: Inputs, ...options: OptionsArgument<Params>): AsyncGenerator<RecordBatch<Columns>, void>;
  /** Writes the result to a file, in the format of its extension. An earlier file stays until the new one is whole. */
  write(
    path: PathInput,
    inputs: Inputs,
    ...options: OptionsArgument<Params, RunOptions & WriteOptions<keyof Row & string>>
  ): Promise<Written>;
}
