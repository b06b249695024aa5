import { RegExpParser, visitRegExpAST, type AST } from "@eslint-community/regexpp";
import * as sets from "./char-set.js";
import { EMPTY, refuseSize, sequence, UnsupportedPattern, type Look, type Pattern, type Term } from "./tree.js";

const LONGEST_SOURCE = 30_000;
const DEEPEST_NESTING = 40;

const characters = (set: sets.CharSet): Term => ({ kind: "characters", set });

const neighbour = (side: "before" | "after", negate: boolean, set: sets.CharSet): Look => ({
  kind: "look",
  behind: side === "before",
  negate,
  body: characters(set),
});

function choice(terms: readonly Term[]): Term {
  if (terms.length === 1) return terms[0]!;
  const isClass = terms.every((term) => term.kind === "characters");
  return isClass ? characters(sets.union(...terms.map(({ set }) => set))) : { kind: "choice", terms };
}

function ancestorsOf(node: AST.Node): AST.Node[] {
  return node.parent ? [node.parent, ...ancestorsOf(node.parent)] : [];
}

function syntaxOf(source: string, flags: string): AST.Pattern {
  if (source.length > LONGEST_SOURCE) refuseSize();
  try {
    const options = { unicode: flags.includes("u"), unicodeSets: flags.includes("v") };
    return new RegExpParser({ ecmaVersion: 2024 }).parsePattern(source, 0, source.length, options);
  } catch (error) {
    if (error instanceof RangeError) refuseSize();
    throw new UnsupportedPattern(`${(error as Error).message}.`, "Use the syntax of ES2024.");
  }
}

class Reader {
  readonly groups: AST.CapturingGroup[] = [];
  readonly isUnicode: boolean;

  constructor(
    syntax: AST.Pattern,
    private readonly flags: string,
  ) {
    this.isUnicode = /[uv]/.test(flags);
    const refuseStrings = (): never => {
      const message = "A class in a regular expression cannot hold strings of several characters.";
      throw new UnsupportedPattern(message, "Write them as alternatives, the longest first: (?:ab|[cd]).");
    };
    visitRegExpAST(syntax, {
      onAlternativeEnter(node) {
        if (ancestorsOf(node).filter(({ type }) => type === "Alternative").length > DEEPEST_NESTING) refuseSize();
      },
      onCapturingGroupEnter: (group) => void this.groups.push(group),
      onStringAlternativeEnter: ({ elements }) => void (elements.length === 1 || refuseStrings()),
      onCharacterSetEnter: (node) => void (node.kind === "property" && node.strings && refuseStrings()),
    });
  }

  alternatives({ alternatives }: { readonly alternatives: readonly AST.Alternative[] }): Term {
    return choice(alternatives.map(({ elements }) => sequence(elements.map((element) => this.element(element)))));
  }

  private setOf(source: string): sets.CharSet {
    return sets.charactersOf(source, this.flags.replace(/[^isuv]/g, ""));
  }

  private element(node: AST.Element): Term {
    switch (node.type) {
      case "Character": {
        if (!this.flags.includes("i")) return characters(sets.span(node.value));
        const digits = node.value.toString(16).padStart(4, "0");
        return characters(this.setOf(this.isUnicode ? `\\u{${digits}}` : `\\u${digits}`));
      }
      case "Group":
        return this.alternatives(node);
      case "CapturingGroup":
        return { kind: "group", index: this.groups.indexOf(node) + 1, body: this.alternatives(node) };
      case "Quantifier": {
        const { min, max, greedy, element } = node;
        if (max === 0) return EMPTY;
        const body = this.element(element);
        return min === 1 && max === 1 ? body : { kind: "repeat", min, max, greedy, body };
      }
      case "Backreference":
        return this.backreference(node);
      case "Assertion":
        return this.assertion(node);
      default:
        return characters(this.setOf(node.raw));
    }
  }

  private backreference(node: AST.Backreference): Term {
    if (ancestorsOf(node).some((each) => each.type === "Assertion" && each.kind === "lookbehind")) {
      throw new UnsupportedPattern(
        "A lookbehind cannot hold a backreference.",
        "Capture both parts, and compare them.",
      );
    }
    const group = node.resolved as AST.CapturingGroup;
    // A repeat forgets its groups in each turn, so one that has not ended yet holds nothing.
    if (node.start < group.end) return EMPTY;
    return { kind: "backreference", index: this.groups.indexOf(group) + 1, ignoresCase: this.flags.includes("i") };
  }

  private assertion(node: AST.Assertion): Term {
    if ("alternatives" in node)
      return { kind: "look", behind: node.kind === "lookbehind", negate: node.negate, body: this.alternatives(node) };
    if (node.kind !== "word") {
      if (!this.flags.includes("m")) return { kind: node.kind };
      const others = sets.without(sets.allCharacters(this.isUnicode), sets.LINE_TERMINATORS);
      return neighbour(node.kind === "start" ? "before" : "after", true, others);
    }
    // With i and u, the long s and the Kelvin sign belong to words.
    const word = this.setOf("\\w");
    if (sets.isSubset(word, sets.WORD)) return { kind: node.negate ? "nonBoundary" : "boundary" };
    return choice(
      [false, true].map((isFirst) =>
        sequence([neighbour("before", isFirst, word), neighbour("after", isFirst === node.negate, word)]),
      ),
    );
  }
}

export function parsePattern(source: string, flags: string): Pattern {
  const syntax = syntaxOf(source, flags);
  const reader = new Reader(syntax, flags);
  return {
    root: reader.alternatives(syntax),
    isUnicode: reader.isUnicode,
    isSticky: flags.includes("y"),
    groupNames: reader.groups.map(({ name }) => name),
  };
}
