/**
 * What generated code and the native runtime agree on. The C++ header is generated from this file.
 * Every field, argument and result is 64 bits wide.
 */
import { SUMMARY_GENERATED_FUNCTIONS, SUMMARY_RUNTIME_FUNCTIONS, SUMMARY_STRUCTS } from "./abi-summaries.js";

/** The most rows that a pipeline works on at once. Their columns should stay in the first-level cache. */
export const BLOCK_ROWS = 512;

/** A block's arrays can be read up to the next multiple of this many rows. */
export const MAX_LANES = 16;

/** This many bytes can be read past the end of any string. */
export const STRING_PADDING = 32;

/**
 * The key word of a string this short is its bytes, with its length in the top byte. That of a longer
 * one is a hash with the top bit set, so it is negative.
 */
export const SHORT_STRING_BYTES = 7;

/** Up to this many groups are also listed, so that a block can be folded one group at a time. */
export const FEW_GROUPS = 8;

/** A parameter is its value in block form, then a byte that is 0 for null. */
export const PARAMETER_VALID_OFFSET = 16;
export const PARAMETER_BYTES = 24;

/** What is known of a column in part of a file: its least and greatest value in block form, then a byte for each flag. */
export const BOUNDS_GREATEST_OFFSET = 16;
export const BOUNDS_HAS_RANGE_OFFSET = 32;
export const BOUNDS_IS_CONSTANT_OFFSET = 33;
export const BOUNDS_MAY_HAVE_NULL_OFFSET = 34;
export const BOUNDS_MAY_HAVE_VALUE_OFFSET = 35;
export const BOUNDS_BYTES = 40;

/** Why a run has paused. Any other value is the index of a stage that needs batches. */
export const RUN_DONE = -1;
export const RUN_HAS_OUTPUT = -2;
export const RUN_FAILED = -3;

/** In place of the number of a dictionary's chunks, when batches are passed to the runtime. */
export const NO_DICTIONARY = -1;
export const SAME_DICTIONARY = -2;

/** Fields and their C types. */
export const STRUCTS = {
  ...SUMMARY_STRUCTS,
  /** One thread's state in one stage. */
  Context: {
    parameters: "const uint8_t*",
    scratch: "uint8_t*",
    /** The address of a byte that is set when the query should stop. */
    cancelled: "const void*",
    /** The position in the stage's input of the block's first row. */
    firstRow: "int64_t",
    /** If the stage takes run-time filters: the rows that passed them, as a list and as a byte for each row. */
    selection: "int32_t*",
    live: "uint8_t*",
    selectedCount: "int64_t",
    /** The sink's partial state: a record, a `GroupTable` or a `SortState`. */
    state: "void*",
    /** Where that state keeps its strings. Only the runtime looks inside. */
    strings: "void*",
    /** The free part of the block arena. To put both back as they were frees all that was taken since. */
    arenaNext: "uint8_t*",
    arenaEnd: "uint8_t*",
  },
  /** Open addressing from slot `(hash << skip) >> shift` on. A record starts with its hash, which is 0 only if it is free. */
  GroupTable: {
    slots: "uint8_t*",
    end: "uint8_t*",
    /** The leading bits that all hashes share, in the table of one partition. */
    skip: "int64_t",
    shift: "int64_t",
    count: "int64_t",
    /** The addresses of the first `FEW_GROUPS` records. */
    listed: "uint8_t**",
    /** How many are listed. If that is less than `count`, the list must not be used. */
    listedCount: "int64_t",
  },
  SortState: {
    /** A row whose first key word is above this cannot be among the wanted first rows. */
    cutoff: "uint64_t",
  },
} as const;

export type StructName = keyof typeof STRUCTS;

export function offsetOf<S extends StructName>(struct: S, field: keyof (typeof STRUCTS)[S] & string): number {
  return 8 * Object.keys(STRUCTS[struct]).indexOf(field);
}

export interface CFunction {
  readonly result: string;
  readonly parameters: readonly string[];
  readonly throws?: boolean;
}

const CONTEXT = "Context* context";
const COLUMN = [CONTEXT, "int64_t column"];
/** With no selection, the block's first `count` rows. Results are indexed by row either way. */
const SELECTED = ["const int32_t* selection", "int64_t count"];

/** What generated code calls. Any of them may throw through it, as it holds nothing to release. */
export const RUNTIME_FUNCTIONS = {
  ...SUMMARY_RUNTIME_FUNCTIONS,
  /** Moves on to the morsel's next block and gives its rows, or 0 at the end. */
  nextBlock: { result: "int64_t", parameters: [CONTEXT] },
  loadValues: { result: "const void*", parameters: [...COLUMN, ...SELECTED] },
  loadValidity: { result: "const uint8_t*", parameters: COLUMN },
  loadKeyWords: { result: "const uint64_t*", parameters: [...COLUMN, ...SELECTED] },
  /** Applies a test to a string column, once per entry if it has a dictionary. */
  testStrings: { result: "void", parameters: [...COLUMN, ...SELECTED, "StringTest test", "uint8_t* results"] },
  /** Appends rows to the stage's output. `arrays` has the values, then the validity, of each column. */
  emit: { result: "void", parameters: [CONTEXT, ...SELECTED, "const void* const* arrays"] },
  /** Gives 1 if dictionary codes tell the record of every selected row, and then sets `records[i]` for the i-th. */
  findCodedGroups: { result: "int64_t", parameters: [CONTEXT, ...SELECTED, "uint8_t** records"] },
  /**
   * Sets `records[i]` for the i-th selected row, and gives 1 if each is the row's own record. Otherwise each is the
   * slot where the search for `hashes[i]` starts, except that a row whose hash is 0 has its record.
   */
  locateGroups: {
    result: "int64_t",
    parameters: [CONTEXT, ...SELECTED, "const uint64_t* const* words", "uint64_t* hashes", "uint8_t** records"],
  },
  /** Passes on what those searches found. */
  rememberGroups: { result: "void", parameters: [CONTEXT, "int64_t count", "uint8_t* const* records"] },
  /** Room for this many more sort records, one after another. */
  appendRecords: { result: "uint8_t*", parameters: [CONTEXT, "int64_t count"] },
  /** Copies a string to where it outlives its batch. */
  keepString: { result: "const uint8_t*", parameters: [CONTEXT, "const uint8_t* bytes", "int64_t length"] },
  /** The same, but it may overwrite `previous`, which is null or came from this function. */
  replaceString: {
    result: "const uint8_t*",
    parameters: [CONTEXT, "const uint8_t* bytes", "int64_t length", "uint8_t* previous"],
  },
  /** Moves the block arena on to a chunk with room for this many bytes, and gives its start. */
  growArena: { result: "uint8_t*", parameters: [CONTEXT, "int64_t bytes"] },
  /** Copies a string to where it lasts as long as the stage. Unlike `keepString`, any generated function may call it. */
  keepForStage: { result: "const uint8_t*", parameters: [CONTEXT, "const uint8_t* bytes", "int64_t length"] },
  longKeyWord: { result: "uint64_t", parameters: ["const uint8_t* bytes", "int64_t length"] },
  stableWord: { result: "uint64_t", parameters: ["const uint8_t* bytes", "int64_t length"] },
  sayString: { result: "void", parameters: [CONTEXT, "const uint8_t* bytes", "int64_t length"] },
  sayInteger: { result: "void", parameters: [CONTEXT, "uint64_t low", "int64_t high"] },
  sayFloat: { result: "void", parameters: [CONTEXT, "uint64_t bits"] },
  /** Fails the query at a site, with what was said as the message. */
  fail: { result: "void", parameters: [CONTEXT, "int64_t site"], throws: true },
  stop: { result: "void", parameters: [], throws: true },
} as const satisfies Record<string, CFunction>;

/** What the runtime calls. Which of them a stage has depends on its sink. */
export const GENERATED_FUNCTIONS = {
  ...SUMMARY_GENERATED_FUNCTIONS,
  /** Runs the pipeline over one morsel. */
  Consume: { result: "void", parameters: [CONTEXT] },
  /** Sets the record that is the context's state to that of no rows. */
  Initialize: { result: "void", parameters: [CONTEXT] },
  /** Folds other partial states into the context's. */
  Merge: { result: "void", parameters: [CONTEXT, "const uint8_t* const* records", "int64_t count"] },
  /** Folds each source's state into its target's. */
  Combine: {
    result: "void",
    parameters: [CONTEXT, "uint8_t* const* targets", "const uint8_t* const* sources", "int64_t count"],
  },
  /** Emits at most a block of records as rows. */
  Output: { result: "void", parameters: [CONTEXT, "const uint8_t* const* records", "int64_t count"] },
  /** Evaluates a join's condition on the current block, which holds pairs of rows with equal keys. */
  Match: { result: "void", parameters: [CONTEXT, "int64_t count", "uint8_t* results"] },
  /** Gives 0 if no row within the bounds can pass the pipeline's first filters. */
  MayMatch: { result: "int64_t", parameters: [CONTEXT, "const uint8_t* bounds"] },
  StringTest: { result: "void", parameters: [CONTEXT, "const void* strings", ...SELECTED, "uint8_t* results"] },
} as const satisfies Record<string, CFunction>;

export type EntryPoint = Exclude<keyof typeof GENERATED_FUNCTIONS, "StringTest">;

export function runtimeSymbol(name: string): string {
  return `fq_${name}`;
}

/** What the symbols of one query for one instruction set start with. */
export function symbolPrefix(code: string, instructionSet: string): string {
  return `fuseq_${code}_${instructionSet.replaceAll("-", "_")}_`;
}

export function entrySymbol(stage: number, entry: EntryPoint): string {
  return `${entry}${stage}`;
}
