// What the kernels of a join and its native half agree on. Rows are counted from 0, in 32 bits.

/** What the numbers of a launch stand for: rows of the probing chunk, each with its first match, if it has one. */
export const JOIN_PROBED_ROWS = 0;
/** Pairs of a probing row and a built row with equal keys, as `JoinCount` has counted them. */
export const JOIN_PAIRS = 1;
/** Rows of the probing chunk on their own, after its pairs. */
export const JOIN_PROBED_ALONE = 2;
/** Built rows on their own, after all chunks. */
export const JOIN_BUILT_ALONE = 3;

/** Which rows a launch gives. With neither bit, it only marks every built row that matches. */
export const JOIN_GIVES_MATCHED = 1;
export const JOIN_GIVES_UNMATCHED = 2;

export const FUNCTIONS = {};
