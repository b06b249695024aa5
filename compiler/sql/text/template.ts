// Finds SQL in the file that it is written in.
import { ts } from "ts-morph";
import type { Build } from "../../frontend/build.js";

/** A stretch of text between interpolations. */
export interface Piece {
  readonly text: string;
  /** The offset in the file of each UTF-16 unit, and of the end. */
  readonly offsets: readonly number[];
}

export interface Template {
  readonly file: ts.SourceFile;
  readonly pieces: readonly Piece[];
  readonly interpolations: readonly ts.Expression[];
  /** The `Row` of `sql<Row>`. */
  readonly declared: ts.TypeNode | undefined;
}

type Literal = ts.StringLiteralLike | ts.TemplateExpression;

const ESCAPE = /\\(?:u\{[\da-f]+\}|u[\da-f]{4}|x[\da-f]{2}|\r\n|[^])|\r\n|[^]/giy;

const indexes = new WeakMap<ts.SourceFile, Map<string, Literal[]>>();

function partsOf(literal: Literal): ts.LiteralLikeNode[] {
  return ts.isTemplateExpression(literal)
    ? [literal.head, ...literal.templateSpans.map((span) => span.literal)]
    : [literal];
}

function literalsOf(file: ts.SourceFile): Map<string, Literal[]> {
  if (indexes.has(file)) return indexes.get(file)!;
  const index = new Map<string, Literal[]>();
  const visit = (node: ts.Node): void => {
    if (ts.isStringLiteralLike(node) || ts.isTemplateExpression(node)) {
      const key = JSON.stringify(partsOf(node).map(({ text }) => text));
      index.set(key, [...(index.get(key) ?? []), node]);
    }
    node.forEachChild(visit);
  };
  visit(file);
  indexes.set(file, index);
  return index;
}

function unitsIn(written: string): number {
  if (/^\\[\r\n\u2028\u2029]/.test(written)) return 0;
  return written.startsWith("\\u{") && parseInt(written.slice(3), 16) > 0xffff ? 2 : 1;
}

function pieceOf(part: ts.LiteralLikeNode): Piece {
  const start = part.getStart() + 1;
  const end = part.end - (ts.isTemplateHead(part) || ts.isTemplateMiddle(part) ? 2 : 1);
  const offsets = [...part.getSourceFile().text.slice(start, end).matchAll(ESCAPE)].flatMap((match) =>
    Array<number>(unitsIn(match[0])).fill(start + match.index),
  );
  return { text: part.text, offsets: [...offsets, end] };
}

/** Of the literals with this text, the one nearest to the running call. */
function findLiteral(build: Build, texts: readonly unknown[]): Literal | undefined {
  const site = build.callSite();
  const distanceOf = (literal: Literal): number => {
    const { file, line, column } = build.spanOf(literal);
    return file === site?.file ? Math.abs(line - site.line) * 1e4 + Math.abs(column - site.column) : 1e15;
  };
  const key = JSON.stringify(texts);
  return build.files
    .flatMap((file) => literalsOf(file).get(key) ?? [])
    .sort((a, b) => distanceOf(a) - distanceOf(b))[0];
}

export function templateOf(build: Build, given: unknown, valueCount: number): Template {
  const texts: readonly unknown[] = Array.isArray(given) ? given : [given];
  if (Array.isArray(given) && texts.includes(undefined)) {
    const message = "This SQL has a backslash that starts no escape of JavaScript.";
    throw build.error("sqlSyntax", message, "Write \\\\ for a backslash, as in any template.");
  }
  const isText = texts.length === valueCount + 1 && texts.every((text) => typeof text === "string");
  const literal = isText ? findLiteral(build, texts) : undefined;
  if (!literal) {
    const suggestion = "Use a tagged template, with no parentheses: sql`SELECT * FROM ${frame} WHERE x > ${value}`.";
    throw build.error("invalidArgument", "SQL must be written out in your own files, not computed.", suggestion);
  }
  return {
    file: literal.getSourceFile(),
    pieces: partsOf(literal).map(pieceOf),
    interpolations: ts.isTemplateExpression(literal) ? literal.templateSpans.map((span) => span.expression) : [],
    declared: declaredRowOf(build, literal),
  };
}

/** A string may be written apart from the call that takes it. */
function declaredRowOf(build: Build, literal: Literal): ts.TypeNode | undefined {
  const { parent } = literal;
  if (ts.isTaggedTemplateExpression(parent) || ts.isCallExpression(parent)) return parent.typeArguments?.[0];
  const suggestion = "Write it where it is used: frame.sql`SELECT …`. To share it, share a function that does so.";
  throw build.error("invalidArgument", "SQL must be written out in the call, not passed in a variable.", suggestion);
}
