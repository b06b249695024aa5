// The constants of `hash`, which docs/casts.md defines. Users store its results, so none of them may ever change.

export const HASH_INCREMENT = 0x9e3779b97f4a7c15n;
export const HASH_SHIFTS = [30, 27, 31] as const;
/** One follows each shift but the last. */
export const HASH_MULTIPLIERS: readonly bigint[] = [0xbf58476d1ce4e5b9n, 0x94d049bb133111ebn];

/** The first word of each kind of value. */
export const HASH_TAGS = {
  null: 0,
  boolean: 1,
  number: 2,
  bigint: 3,
  string: 4,
  bytes: 5,
  array: 6,
  object: 7,
} as const;

export const HASHED_NAN = 0x7ff8000000000000n;
