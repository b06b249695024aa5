import { ROW_HELPERS } from "./across.js";
import { RENAMERS } from "./renamers.js";
import { SELECTORS } from "./selectors.js";

/** Picks, renames and combines columns without naming each. */
export const cols: Readonly<typeof SELECTORS & typeof RENAMERS & typeof ROW_HELPERS> = Object.freeze({
  ...SELECTORS,
  ...RENAMERS,
  ...ROW_HELPERS,
});
