/** What the kernels of an aggregate and its native side agree on. */

/** The kinds of collections, as a sink's settings give them. */
export const COLLECTS_LIST = 0;
export const COLLECTS_WORDS = 1;
export const COLLECTS_STRINGS = 2;
export const COLLECTS_HASHES = 3;
export const COLLECTS_ITEMS = 4;

/** The low bits of an entry's owner, which tell its collection. The others are the index of its group. */
export const COLLECTION_BITS = 15;

/** The most records that the blocks of a reduction merge into. */
export const REDUCTION_RECORDS = 16;

export const STRUCTS = {
  /**
   * Records lie one after another in the order of their making, and start with their hash. A slot is 0, or the high
   * half of a hash over the index of its record plus 1. Only the last three fields change while kernels run.
   */
  DeviceTable: {
    slots: "uint64_t",
    /** A search starts at slot `hash >> shift`. There are at least twice as many as records. */
    shift: "int64_t",
    records: "uint64_t",
    /** Where states need a lock, that is a record's last word. */
    recordBytes: "int64_t",
    capacity: "int64_t",
    /** The address of a list of words: where in a record its strings are. */
    stringOffsets: "uint64_t",
    stringCount: "int64_t",
    /** Where the records keep their strings. */
    heap: "uint64_t",
    heapBytes: "int64_t",
    seed: "uint64_t",
    /** Refused requests count too, so these two may pass their limits. */
    count: "int64_t",
    heapUsed: "int64_t",
    /** The most bytes that the heap has refused at once. */
    longestRefused: "int64_t",
  },
  /** A record of the second table: how often a collection of a group was given a value. */
  CollectedEntry: {
    hash: "uint64_t",
    owner: "uint64_t",
    word: "uint64_t",
    count: "int64_t",
    /** These are there only if some collection takes strings, and set only for a long one. */
    bytes: "uint64_t",
    length: "uint64_t",
  },
  /** What the kernels note about one chunk. It starts as zeros, as do `marks`. */
  AggregateNotes: {
    /** Not 0 if some row found no room. */
    isUnfinished: "int64_t",
    /** Not 0 if a string of some state found none, and still lies in a chunk. */
    isStranded: "int64_t",
    /** How many records are listed as having taken a string. */
    changedCount: "int64_t",
  },
} as const;

export const FUNCTIONS = {};
