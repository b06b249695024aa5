import { int, select } from "../../../../ir/expr/build.js";
import type { Expr } from "../../../../ir/expr/node.js";
import { endOf, isSet, spanOf, type Search } from "../../../../ir/expr/regex.js";
import type { Machine } from "../machine.js";
import { numberValue, type Value } from "../value.js";
import {
  isCaptured,
  keepsPosition,
  lastIndexOf,
  refuseSharedState,
  setLastIndex,
  withSearch,
  type Use,
} from "./objects.js";

/** One search as `exec` makes it: with g or y, it starts at the lastIndex and moves that. */
export function searchOnce(
  m: Machine,
  regexp: RegExp,
  text: Expr,
  use: Use,
  run: (search: Search, match: Expr, isFound: Expr) => Value,
): Value {
  if (keepsPosition(regexp) && isCaptured(regexp)) return refuseSharedState(m, regexp);
  const index = lastIndexOf(m, regexp);
  return withSearch(m, regexp, text, { ...use, startsAnywhere: index !== int(0) }, (search) => {
    const match = search.from(search.positionAt(index));
    const isFound = isSet(spanOf(match));
    setLastIndex(m, regexp, numberValue(select(isFound, search.indexOf(endOf(spanOf(match))), int(0))));
    return run(search, match, isFound);
  });
}
