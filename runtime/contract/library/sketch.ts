/** Up to this many hashes, a sketch counts them exactly. */
export const EXACT_HASHES = 128;

export const FUNCTIONS = {};
