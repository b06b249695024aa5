import type { RecordBatch, Table, TypeMap } from "apache-arrow";
import type { RunOptions } from "./execution/options.js";
import type { Profiled } from "./profiling/types.js";
import type { PathInput } from "./types.js";
import type { WriteOptions, Written } from "./writers/options.js";

type Option<Name extends string, Value> =
  Record<never, never> extends Value ? { readonly [_ in Name]?: Value | undefined } : { readonly [_ in Name]: Value };

type Given<Params, Functions> = Option<"params", Params> & Option<"functions", Functions>;

/** The options may be left out unless a parameter or a function must be given. */
type OptionsArgument<Needs, Options = RunOptions> =
  Record<never, never> extends Needs ? [options?: Options & Needs] : [options: Options & Needs];

/** A query of an artifact. `Columns` has the Arrow type of each column of `Row`. */
export interface CompiledQuery<Inputs, Params, Row, Columns extends TypeMap, Functions = object> {
  /** The whole result as an Arrow table. */
  run(inputs: Inputs, ...options: OptionsArgument<Given<Params, Functions>>): Promise<Table<Columns>>;
  /** The whole result as plain objects. */
  rows(inputs: Inputs, ...options: OptionsArgument<Given<Params, Functions>>): Promise<Row[]>;
  /** The result in batches. Input is read only as fast as they are taken. */
  stream(
    inputs: Inputs,
    ...options: OptionsArgument<Given<Params, Functions>>
  ): AsyncGenerator<RecordBatch<Columns>, void>;
  /** Writes the result to a file, in the format of its extension. An earlier file stays until the new one is whole. */
  write(
    path: PathInput,
    inputs: Inputs,
    ...options: OptionsArgument<Given<Params, Functions>, RunOptions & WriteOptions<keyof Row & string>>
  ): Promise<Written>;
  /** As `run`, with the time, rows, memory and strategies of each pipeline. */
  profile(
    inputs: Inputs,
    ...options: OptionsArgument<Given<Params, Functions>, Omit<RunOptions, "trace">>
  ): Promise<Profiled<Table<Columns>>>;
}
