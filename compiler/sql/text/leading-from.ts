// The parser takes no clause after a FROM that has no SELECT, and no leading FROM in an expression's subquery.
import { SET_OPERATORS, tokensOf, type Edit } from "./tokens.js";

/** What is known of the query within one pair of parentheses. */
interface Level {
  /** No SELECT or FROM has come yet, and one may. */
  isOpen: boolean;
  /** Where a leading FROM waits for its SELECT. */
  from?: number | undefined;
  /** Where its first token starts. */
  start?: number;
  isWrapped?: boolean;
}

/** What to add to the text so that each such query is one that the parser takes. */
export function completionsOf(text: string): Edit[] {
  const insertions: Edit[] = [];
  const levels: Level[] = [{ isOpen: true }];
  const finish = (level: Level): void => {
    if (level.from !== undefined) insertions.push([level.from, level.from, "SELECT * "]);
    level.from = undefined;
  };
  let previous = "";
  for (const { token, start } of tokensOf(text)) {
    const level = levels.at(-1)!;
    if (level.start === undefined && token !== "from" && token !== "with") level.isOpen = false;
    level.start ??= start;
    if (token === "(") {
      levels.push({ isOpen: previous !== "trim" });
    } else if (token === ")" && levels.length > 1) {
      finish(levels.pop()!);
      if (level.isWrapped) insertions.push([level.start, level.start, "SELECT * FROM ("], [start, start, ")"]);
    } else if (SET_OPERATORS.includes(token) && previous !== ".") {
      finish(level);
      level.isOpen = true;
    } else if (token === "select") {
      level.isWrapped ||= level.from === level.start;
      [level.isOpen, level.from] = [false, undefined];
    } else if (token === "order") {
      level.isOpen = false;
    } else if (token === "from" && level.isOpen) {
      [level.isOpen, level.from] = [false, start];
    }
    previous = token;
  }
  levels.forEach(finish);
  return insertions;
}
