import type { ColumnType, Field } from "./column-type.js";
import type { Cut } from "./cut.js";
import type { GpuQuerySpec } from "./placement.js";

/** Raised whenever a field of `manifest.json` changes its meaning, but not for a new one. */
export const FORMAT_VERSION = 1;

/** The instruction sets of each platform. A CPU that runs one also runs those before it. */
export const PLATFORMS = {
  "linux-x64": ["x86-64-v2", "x86-64-v3", "x86-64-v4"],
  "linux-arm64": ["armv8-a"],
} as const;
export type Platform = keyof typeof PLATFORMS;
export const PLATFORM_NAMES = Object.keys(PLATFORMS) as readonly Platform[];
export type InstructionSet = (typeof PLATFORMS)[Platform][number];

/** The platform for this machine's CPU, and its instruction sets. */
export const HOST_PLATFORM: Platform = process.arch === "arm64" ? "linux-arm64" : "linux-x64";
export const INSTRUCTION_SETS: (typeof PLATFORMS)[Platform] = PLATFORMS[HOST_PLATFORM];

/** A place in the user's source. Lines and columns count from 1. */
export interface SourcePosition {
  readonly file: string;
  readonly line: number;
  readonly column: number;
}

export interface TableSpec {
  readonly name: string;
  /** Every declared column. An input must have them all, whatever the optimizer pruned. */
  readonly columns: readonly Field[];
  /** Indexes into `columns` of those that generated code reads. */
  readonly reads: readonly number[];
}

/** What ranges start from. It is no input, and no user's table can have its name. */
export const ONE_ROW_TABLE = { name: "", columns: [] } as const;

export const isInput = ({ name }: { readonly name: string }): boolean => name !== ONE_ROW_TABLE.name;

/** A place where generated code can fail the query. */
export interface FailureSite {
  /** The class of the error, such as `RangeError`. */
  readonly name: string;
  readonly position: SourcePosition;
}

/** One word of a sort record that takes part in its order. */
export interface SortKeySpec {
  readonly offset: number;
  /** Set when the word holds only the start of a string: where the record has the whole of it. */
  readonly stringOffset?: number;
  readonly descending: boolean;
}

export interface RecordSpec {
  readonly recordBytes: number;
  /** Where a record holds strings, which must move when it does. */
  readonly stringOffsets: readonly number[];
}

/** A row count: fixed, or the value of a parameter. */
export type RowCount = number | { readonly parameter: number };

/** Integers whose meaning is up to the sink. */
type Settings = readonly number[];

export type SinkSpec =
  | {
      readonly kind: "collect";
      readonly limit?: RowCount;
      /** For each output, the input column that it equals row for row, or -1. */
      readonly aliases: readonly number[];
      /** If the stage repeats rows: the string inputs that it copies whole, whose sizes bound its tasks. */
      readonly settings: Settings;
    }
  | ({ readonly kind: "reduce"; readonly settings: Settings } & RecordSpec)
  /** An integer key is one word that comes right after the hash, and all the rest of its record is state. */
  | ({
      readonly kind: "group";
      readonly keyWords: number;
      readonly isIntegerKey: boolean;
      /** The source columns that are all of the key, if they hold strings. Their dictionary codes can stand for groups. */
      readonly codedColumns: readonly number[];
      readonly settings: Settings;
    } & RecordSpec)
  | ({ readonly kind: "sort"; readonly keys: readonly SortKeySpec[]; readonly limit?: RowCount } & RecordSpec)
  | ({
      readonly kind: "window";
      readonly keys: readonly SortKeySpec[];
      readonly settings: Settings;
    } & RecordSpec);

/** A column of a stage's input that can do without the rows whose value is not among a join key's. */
export interface FilterTarget {
  /** Which of the join's keys. */
  readonly key: number;
  readonly stage: number;
  readonly column: number;
}

/** Columns are indexes into the outputs of the side's stage. */
export interface JoinSideSpec {
  readonly keys: readonly number[];
  readonly reads: readonly number[];
  /** Where this side's keys can be sent. */
  readonly filters: readonly FilterTarget[];
}

/** The stage's inputs are the left columns, the right ones, and for each side whether it has a row. */
export interface JoinSpec {
  readonly how: "inner" | "left" | "full" | "semi" | "anti" | "mark";
  readonly left: JoinSideSpec;
  readonly right: JoinSideSpec;
  readonly matchNulls: boolean;
  readonly ordered: boolean;
}

export interface TableSourceSpec {
  readonly table: number;
  /** The inputs whose bounds can show that part of a file has no wanted row. */
  readonly bounded: readonly number[];
}

/** A `mapBatches` step. */
export interface MapperSpec {
  /** That of its function. */
  readonly name: string;
  readonly takes: readonly Field[];
  readonly gives: readonly Field[];
}

/** The rows that the optimizer expects. */
export interface RowEstimate {
  readonly rows: number;
  /** `"statistics"` if the size of every table under it was measured. A `"guess"` starts from a hint or a default. */
  readonly basis: "statistics" | "guess";
}

/** An operator of the optimized plan, for people to read. */
export interface OperatorSpec {
  /** That of its plan node, such as `"scan"`, `"filter"`, `"join"` or `"aggregate"`. */
  readonly kind: string;
  /** One short line, which names tables and columns but holds no constant. */
  readonly label: string;
  /** The step that it comes from. One that the optimizer added may have none. */
  readonly position?: SourcePosition | undefined;
  /** Of the rows that it gives. */
  readonly estimate?: RowEstimate | undefined;
}

/** A pipeline as the runtime sees it. */
export interface StageSpec {
  readonly source:
    | TableSourceSpec
    /** Several stages are read one after another, unless they are the sides of a join. */
    | { readonly stages: readonly number[]; readonly join?: JoinSpec }
    /**
     * Each row of that stage is read as often as its last output says. The first input beyond its outputs counts the
     * copies, and any others are the elements of as many lists that come right before that last output.
     */
    | { readonly stages: readonly number[]; readonly repeats: true }
    /** JavaScript takes the output of that stage, and feeds this one. */
    | { readonly stages: readonly number[]; readonly mapper: MapperSpec };
  readonly dropsRows: boolean;
  readonly takesFilters: boolean;
  /** Set if it only passes on these of its input columns, so that it need not run. */
  readonly forwards?: readonly number[] | undefined;
  readonly inputs: readonly ColumnType[];
  readonly outputs: readonly ColumnType[];
  readonly sink: SinkSpec;
  readonly scratchBytes: number;
  /** What is fused into it, in the order that rows go through. It is empty if the stage only hands rows on. */
  readonly operators?: readonly OperatorSpec[] | undefined;
  /** Of the rows that it gives. */
  readonly estimate?: RowEstimate | undefined;
}

export interface QuerySpec {
  readonly name: string;
  /** Where it is declared. */
  readonly position: SourcePosition;
  /** A hash of the generated code, which also names its symbols. */
  readonly code: string;
  readonly parameters: readonly Field[];
  readonly tables: readonly TableSpec[];
  /** The last stage gives the result. */
  readonly stages: readonly StageSpec[];
  readonly result: readonly Field[];
  readonly sites: readonly FailureSite[];
  /** A lambda has a loop, so even one row may take long. */
  readonly loops: boolean;
  /** How it is run on a cluster. */
  readonly cut?: Cut | undefined;
  /** Set if it was built for CUDA. */
  readonly gpu?: GpuQuerySpec | undefined;
}

export interface Manifest {
  readonly format: number;
  readonly compiler: string;
  readonly platform: string;
  readonly instructionSets: readonly InstructionSet[];
  readonly queries: readonly QuerySpec[];
  /** The rules of the zones that columns and parameters are declared in: see zone-text.ts. */
  readonly zones?: Readonly<Record<string, string>>;
}
