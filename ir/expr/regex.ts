// Searches of one text with one pattern. Positions and spans are those of runtime/contract/library/regex.ts.
import { partsOfLiteral, regexOf, type Regex } from "../regex/regex.js";
import { mayBeEmpty } from "../regex/tree.js";
import { and, assumeRange, bool, call, FALSE, int, select, string, TRUE } from "./build.js";
import type { Expr } from "./node.js";

export const POSITIONS = { min: -1n, max: (1n << 32n) - 1n };

export const isSet = (span: Expr): Expr => call("le", int(0), span);
export const startOf = (span: Expr): Expr => assumeRange(call("shr", span, int(32)), POSITIONS);
/** Where there is no span, it is past the end of any text. */
export const endOf = (span: Expr): Expr => call("bitAnd", span, int(POSITIONS.max));

/** The span of a match, which is that span itself or else the spans of all its groups. */
export const spanOf = (match: Expr): Expr => (match.type === "int" ? match : call("loadWord", match, int(0)));

export interface SearchOptions {
  readonly hasGroups: boolean;
  /** There may be many matches, so it pays to find out once whether the text is ASCII. */
  readonly isRepeated: boolean;
  /** A search may start within a pair. */
  readonly startsAnywhere: boolean;
  /** For a pattern that may give up: its `FailureSite` as JSON, and the rows that search. */
  readonly site: string;
  readonly isNeeded: Expr;
}

export class Search {
  readonly length: Expr;

  constructor(
    readonly regex: Regex,
    readonly text: Expr,
    private readonly options: SearchOptions,
  ) {
    this.length = call("byteLength", text);
  }

  /** If the pattern is one character, a search for whole runs of it. */
  byRuns(): Search {
    if (this.regex.root.kind !== "characters") return this;
    const { source, flags } = partsOfLiteral(this.regex.text);
    return new Search(regexOf(`/(?:${source})+/${flags}`), this.text, this.options);
  }

  /** The first match from a position on. */
  from(position: Expr): Expr {
    const { regex, text, options } = this;
    return call(
      options.hasGroups && regex.groupNames.length > 0 ? "regexCapture" : "regexFind",
      string(regex.text),
      string(regex.mayGiveUp ? options.site : ""),
      text,
      regex.pcre ? call("regexWiden", text, bool(regex.isUnicode)) : string(""),
      position,
      regex.mayGiveUp ? options.isNeeded : TRUE,
    );
  }

  /** The match that follows one. After an empty match, the search goes on one character later. */
  after(match: Expr): Expr {
    const [start, end] = [startOf(spanOf(match)), endOf(spanOf(match))];
    return this.from(mayBeEmpty(this.regex.root) ? select(call("eq", start, end), this.nextPosition(end), end) : end);
  }

  nextPosition(position: Expr): Expr {
    const isBelow = (limit: number): Expr => call("lt", this.byteAt(position), int(limit));
    const longest = select(isBelow(0xf0), int(3), int(this.regex.isUnicode ? 4 : 2));
    return call("add", position, select(isBelow(0x80), int(1), select(isBelow(0xe0), int(2), longest)));
  }

  /** The span of a group. Group 0 is the whole match. */
  group(match: Expr, index: number): Expr {
    if (index === 0) return spanOf(match);
    const raw = (slot: number): Expr => call("loadWord", match, int(8 * slot));
    if (!this.regex.pcre) return raw(index);
    return (this.regex.pcre.ascii.copies.get(index) ?? []).reduce((other, { index: slot, since, after }) => {
      const start = startOf(raw(slot));
      const isFromLastTurn = and(
        isSet(raw(slot)),
        ...since.map((turn) => call("le", startOf(raw(turn)), start)),
        ...after.map((turn) => call("lt", startOf(raw(turn)), start)),
      );
      return select(isFromLastTurn, raw(slot), other);
    }, int(-1));
  }

  /** Whether a group of a match took part in it. */
  hasGroup(match: Expr, index: number): Expr {
    return index === 0 || this.regex.steps ? TRUE : isSet(this.group(match, index));
  }

  between(start: Expr, end: Expr): Expr {
    return call(this.mayCutPairs ? "regexCut" : "byteSlice", this.text, start, end);
  }

  /** It is empty if there is no span. */
  textOf(span: Expr, isThere: Expr = TRUE): Expr {
    return this.between(startOf(span), select(isThere, endOf(span), int(0)));
  }

  /** A position as JavaScript counts it. */
  indexOf(position: Expr): Expr {
    const units = call("utf16Length", call("byteSlice", this.text, int(0), position));
    const continues = call("eq", call("bitAnd", this.byteAt(position), int(0xc0)), int(0x80));
    const isWithinPair = this.mayCutPairs ? and(call("lt", position, this.length), continues) : FALSE;
    const counted = select(isWithinPair, call("sub", units, int(1)), units);
    return assumeRange(select(this.isAscii, position, counted), { min: 0n, max: (1n << 31n) - 1n });
  }

  /** The reverse. With the u flag, an index within a pair stands for the start of the pair. */
  positionAt(index: Expr): Expr {
    if (index === int(0)) return index;
    const place = call("placeOf", this.text, index);
    const continues = call("eq", call("bitAnd", this.byteAt(place), int(0xc0)), int(0x80));
    const inside = this.regex.isUnicode ? select(continues, call("sub", place, int(2)), place) : place;
    const atEnd = select(call("lt", call("utf16Length", this.text), index), int(POSITIONS.max), place);
    return select(call("lt", place, this.length), inside, atEnd);
  }

  private get isAscii(): Expr {
    return this.options.isRepeated ? call("eq", call("utf16Length", this.text), this.length) : FALSE;
  }

  private get mayCutPairs(): boolean {
    return this.regex.mayCutPairs || (this.options.startsAnywhere && !this.regex.isUnicode);
  }

  private byteAt(position: Expr): Expr {
    return call("bitAnd", call("loadWord", this.text, position), int(0xff));
  }
}
