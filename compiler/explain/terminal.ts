import { displayWidth, escapeControls } from "../cli/terminal-text.js";
import type { TokenKind } from "./highlight.js";
import { placeOf, type Listing } from "./listing.js";

/** The terminal's own palette suits its background. Yellow, white and black are each unreadable on some. */
const STYLES: Readonly<Record<TokenKind | "heading", string>> = {
  plain: "",
  comment: "2",
  keyword: "35",
  type: "36",
  name: "94",
  string: "32",
  constant: "31",
  heading: "1",
};

/** Where the places of lines start, unless a line is longer. */
const MOST_PLACE_COLUMN = 72;

export function wantsColor({ isTTY }: { readonly isTTY?: boolean }, env: NodeJS.ProcessEnv = process.env): boolean {
  if (env.FORCE_COLOR !== undefined) return env.FORCE_COLOR !== "0" && env.FORCE_COLOR !== "false";
  return !!isTTY && !env.NO_COLOR && env.TERM !== "dumb";
}

/** A listing under an optional title, with the place that each line comes from as a comment. */
export async function renderListing(listing: Listing, title: string | undefined, color: boolean): Promise<string> {
  const { language, comment, lines } = listing;
  const paint = (text: string, style: keyof typeof STYLES): string =>
    color && STYLES[style] ? `\x1b[${STYLES[style]}m${text}\x1b[0m` : text;
  const texts = lines.map(({ text }) => escapeControls(text));
  const tokens = color ? await (await import("./highlight.js")).highlight(texts, language) : undefined;
  const widths = texts.map(displayWidth);
  const widest = widths.reduce((most, width, at) => (lines[at]!.origin ? Math.max(most, width) : most), 0);
  const column = Math.min(widest, MOST_PLACE_COLUMN);
  const body = lines.map(({ origin }, at) => {
    const code = tokens?.[at]!.map(([text, kind]) => paint(text, kind)).join("") ?? texts[at]!;
    if (!origin) return code;
    const gap = " ".repeat(Math.max(0, column - widths[at]!) + 2);
    return code + gap + paint(`${comment} ${escapeControls(placeOf(origin))}`, "comment");
  });
  const heading = title === undefined ? [] : [paint(`${comment} ${escapeControls(title)}`, "heading")];
  return [...heading, ...body].join("\n");
}
