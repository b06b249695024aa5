import { ts } from "ts-morph";
import { at as atLine } from "../../../ir/origins.js";
import type { Plan } from "../../../ir/plan/nodes.js";
import { markPlan } from "../../../ir/plan/origins.js";
import { diagnostic, type Problem, type Span } from "../../diagnostics/diagnostic.js";
import { BuildError, type Build } from "../../frontend/build.js";
import type { SqlNode } from "../expr/index.js";
import { childrenOf } from "./ast.js";
import { completionsOf } from "./leading-from.js";
import { respellingsOf } from "./spellings.js";
import type { Template } from "./template.js";

/** The parser counts lines and code points from 1. */
export interface Location {
  readonly line: number;
  readonly column: number;
}

export interface Located {
  readonly span?: { readonly start: Location; readonly end: Location };
}

/** What stands in `${…}`. */
export interface Interpolated {
  readonly value: unknown;
  /** The name of its variable, if it is one. */
  readonly name?: string | undefined;
}

/** The parser takes only a placeholder after FETCH FIRST, and only a name after FROM. */
function standInAfter(text: string): string {
  const [, word = ""] = /(?:^|\W)(in|fetch\s+(?:first|next))\s*$/i.exec(text.slice(-200)) ?? [];
  return word.length === 2 ? " (value_) " : word ? " $1 " : " value_ ";
}

/** The text that the parser reads, and the way back from there to the file. */
export class Source {
  readonly text: string = "";
  /** The offset in `text` of the token that stands for each interpolation. */
  readonly standIns: number[] = [];
  /** By the identifier or placeholder. No text can put one here. */
  readonly interpolated = new WeakMap<object, Interpolated>();
  /** For each unit of `text`, and for its end, the stretch of the file that it comes from. */
  private readonly origins: (readonly [start: number, end: number])[] = [];
  /** For each line of `text`, the offset of each code point. */
  private readonly lines: number[][] = [[0]];

  constructor(
    readonly build: Build,
    readonly template: Template,
  ) {
    for (const [index, { text, offsets }] of template.pieces.entries()) {
      this.text += text;
      for (let at = 0; at < text.length; at++) this.origins.push([offsets[at]!, offsets[at + 1]!]);
      const [end, next] = [offsets.at(-1)!, template.pieces[index + 1]?.offsets[0]];
      const standIn = next === undefined ? " " : standInAfter(text);
      if (next !== undefined) this.standIns.push(this.text.length + standIn.search(/[v$]/));
      this.text += standIn;
      for (let at = 0; at < standIn.length; at++) this.origins.push([end, next ?? end + 1]);
    }
    const edits = [...completionsOf(this.text), ...respellingsOf(this.text)].sort(([a], [b]) => a - b);
    for (const [start, end, added] of edits.reverse()) {
      const origin = [this.origins[start]![0], this.origins[Math.max(start, end - 1)]![1]] as const;
      this.text = this.text.slice(0, start) + added + this.text.slice(end);
      this.origins.splice(start, end - start, ...Array.from(added, () => origin));
      this.standIns = this.standIns.map((each) => (each < end ? each : each + added.length - (end - start)));
    }
    let offset = 0;
    for (const character of this.text) {
      offset += character.length;
      if (character === "\n") this.lines.push([offset]);
      else this.lines.at(-1)!.push(offset);
    }
  }

  offsetOf({ line, column }: Location): number {
    return this.lines[line - 1]?.[column - 1] ?? this.text.length;
  }

  /** The place in the file of a stretch of `text`. */
  spanAt(start: number, end: number): Span {
    const originAt = (offset: number): readonly [number, number] => this.origins[offset] ?? this.origins.at(-1)!;
    const [from] = originAt(start);
    return this.build.spanAt(this.template.file, from, originAt(Math.max(start, end - 1))[1] - from);
  }

  spanOf(node: SqlNode): Span {
    let [start, end] = [Infinity, 0];
    const parts = [node];
    for (const part of parts) {
      const { span } = part as Located;
      if (!span) for (const child of childrenOf(part)) parts.push(child);
      else if (span.start.line > 0)
        [start, end] = [Math.min(start, this.offsetOf(span.start)), Math.max(end, this.offsetOf(span.end))];
    }
    const first = Math.max(0, this.text.search(/\S/));
    return end > 0 ? this.spanAt(start, end) : this.spanAt(first, first + 1);
  }

  /** Gives the new steps of a plan the line of the clause that made them. */
  placed(clause: SqlNode | undefined, plan: Plan): Plan {
    return clause ? atLine(this.spanOf(clause), () => markPlan(plan)) : plan;
  }

  /** Marks a token of the tree as the interpolation with this index. */
  mark(token: object, index: number, value: unknown): void {
    const written = this.template.interpolations[index]!;
    const variable = ts.isPropertyAccessExpression(written) ? written.name : written;
    this.interpolated.set(token, { value, name: ts.isIdentifier(variable) ? variable.text : undefined });
    if (typeof Reflect.get(token, "value") === "string") Reflect.set(token, "value", `\${${written.getText()}}`);
  }

  refuse(node: SqlNode, message: string, suggestion: string, problem: Problem = "invalidArgument"): never {
    throw new BuildError(diagnostic(problem, this.spanOf(node), message, suggestion));
  }
}
