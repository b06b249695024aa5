/** The part of the ABI that only aggregates and windows use. */

const CONTEXT = "Context* context";
const RECORDS = ["uint8_t* const* records", "int64_t count"];
const ITEMS = ["const uint8_t* items", "int64_t bytes"];
const ITEM_ORDER = ["int64_t limit", "int64_t descending"];

/**
 * An item is a word, a position, the lengths of its key and of its value as u32s, and then those two. Items order by
 * word, key and position. A state is the address of items, their bytes, their count, and the greatest word still wanted.
 */
export const ITEM_HEADER_BYTES = 24;

export const SUMMARY_STRUCTS = {
  /** The rows that one task takes of a partition that is cut into pieces of `2 ** bits` rows. */
  WindowPiece: {
    from: "int64_t",
    to: "int64_t",
    bits: "int64_t",
    /** For each piece, what `Survey` tells the others. */
    surveys: "uint8_t*",
    /** For each question in turn, the `frames` of `summarizeRanks` for the whole partition. */
    frames: "int64_t*",
  },
} as const;

/**
 * A list, tally or sketch is a ring of pieces in arenas, so that two are joined without copying. The
 * state of one is zeros at first, and starts with the address of the ring's newest piece.
 */
export const SUMMARY_RUNTIME_FUNCTIONS = {
  /** Gives room to a list's state, which goes on with where its next word belongs and where the room ends. */
  growList: { result: "void", parameters: [CONTEXT, "void* state"] },
  joinLists: { result: "void", parameters: ["void* state", "const void* other"] },
  /** Takes and gives the bits of doubles. The words are doubles too, recoded so that they order as integers. */
  listQuantile: { result: "uint64_t", parameters: ["void* ring", "void* next", "uint64_t fraction"] },
  tallyWord: { result: "void", parameters: [CONTEXT, "void* state", "int64_t word"] },
  tallyString: { result: "void", parameters: [CONTEXT, "void* state", "const uint8_t* bytes", "int64_t length"] },
  /** Counts a hash until there are many. Then it gives the state `2 ** bits` registers, which are its second word. */
  tallyHash: { result: "void", parameters: [CONTEXT, "void* state", "int64_t hash", "int64_t bits"] },
  joinTallies: { result: "void", parameters: ["void* state", "const void* other"] },
  tallySize: { result: "int64_t", parameters: ["void* ring"] },
  /** The least of the most frequent words, or the address of such a string's address and length. It is 0 if there is none. */
  tallyMode: { result: "int64_t", parameters: ["void* ring"] },
  sketchSize: { result: "int64_t", parameters: ["void* ring", "int64_t bits"] },

  /**
   * Adds `count` items to a state that keeps the first `limit`: see `ITEM_HEADER_BYTES`. A state that `isShared` may
   * have been copied, and lives in the block arena.
   */
  addItems: {
    result: "void",
    parameters: [CONTEXT, "void* state", ...ITEMS, "int64_t count", ...ITEM_ORDER, "int64_t isShared"],
  },
  /** Packs the values of the first items as a list in the block arena. Its length is in the word before it. */
  listItems: { result: "const uint8_t*", parameters: [CONTEXT, ...ITEMS, ...ITEM_ORDER, "int64_t isFixed"] },

  /** Like `appendRecords`, for a window. */
  appendWindowRecords: { result: "uint8_t*", parameters: [CONTEXT, "int64_t count"] },
  /**
   * Clears `admitted[row]` where a row is known not to be among the first `limit` of its partition.
   * `words` has an array for each word that identifies a partition, and then one of the first order word.
   */
  admitLeaders: {
    result: "void",
    parameters: [
      CONTEXT,
      "const int32_t* selection",
      "int64_t count",
      "const uint64_t* const* words",
      "int64_t partitionWords",
      "int64_t limit",
      "uint8_t* admitted",
    ],
  },
  /** Memory for a `Walk`, until it asks again. */
  walkSpace: { result: "uint8_t*", parameters: [CONTEXT, "int64_t bytes"] },
  /**
   * Answers one of the sink's questions for each record of a partition. `frames` has the start and the end of each,
   * and gets the result and the number of values. A result is a count, the record that has the mode, or a quantile's bits.
   */
  summarizeRanks: { result: "void", parameters: [CONTEXT, ...RECORDS, "int64_t* frames", "int64_t question"] },
} as const;

export const RANK_SUMMARIES = ["countDistinct", "mode", "quantile"] as const;

const PIECE = "const WindowPiece* piece";

export const SUMMARY_GENERATED_FUNCTIONS = {
  /** Fills in the results of a window's records, which are whole partitions in order. With a piece, they are just one. */
  Walk: { result: "void", parameters: [CONTEXT, ...RECORDS, PIECE] },
  /** Writes a piece's survey and frames. All of a partition's come before any of its pieces is walked. */
  Survey: { result: "void", parameters: [CONTEXT, ...RECORDS, PIECE] },
} as const;
