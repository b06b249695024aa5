// TextMate grammars for the languages that shiki lacks.
import type { LanguageRegistration } from "shiki/core";

function grammar(name: string, rules: readonly (readonly [scope: string, match: RegExp])[]): LanguageRegistration {
  const patterns = rules.map(([scope, { source }]) => ({ name: `${scope}.${name}`, match: source }));
  return { name, scopeName: `source.${name}`, patterns, repository: {} };
}

const STRING = ["string", /"(?:[^"\\]|\\.)*"/] as const;
const NUMBER = ["constant.numeric", /(?<![\w.#$%@])-?(?:\d[\w.]*(?:e[+-]\d+)?|Infinity\b|NaN\b)/] as const;
const CALL = ["entity.name.function", /\b[A-Za-z_][\w.]*(?=\()/] as const;

export const GRAMMARS = {
  plan: grammar("plan", [
    STRING,
    ["comment", /[│├└─]+|~[\d,.e+]+ rows?(?: \(guess\))?|\bruns (?:on|nowhere).*/],
    [
      "keyword",
      /(?<![^ ])(?<![\w,=] )(?:result|shared|scan|reuse|concat|filter|guard|project|number|repeat|aggregate|window|sort|limit|mapBatches|pipeline|compute|collect|output|let|throw|where|on|(?:inner|left|full|semi|anti|mark) join)(?= |$)(?! [=<>!])/,
    ],
    ["keyword", /(?<= )(?:if|then|from|descending|nulls first|limit|may filter)\b/],
    ["storage.type", /(?<=\S: )[a-z]\w*/],
    ["constant.language", /\b(?:true|false|null)\b/],
    ["variable.parameter", /\$\w+|[%@]\d+/],
    CALL,
    NUMBER,
  ]),
  kernel: grammar("kernel", [
    ["keyword", /\b(?:export|function|kernel|if|else|loop|break|continue|return|call)\b/],
    ["storage.type", /\b[if]\d+(?:x\d+)?\b/],
    ["variable.parameter", /@\d+/],
    NUMBER,
    ["entity.name.function", /(?<![\w%])[A-Za-z_][\w.]*/],
  ]),
  assembly: grammar("assembly", [
    STRING,
    ["comment", /(?:# |\/\/).*/],
    ["entity.name.function", /^[\w.$]+:|(?:\.L|\$?L_*BB)\w+/],
    ["storage.type", /(?<![\w])\.[a-z_]\w*|\b\w+ ptr\b/],
    ["keyword", /^\s+(?:@!?%\w+\s+)?[a-z][\w.]*/],
    NUMBER,
  ]),
  dot: grammar("dot", [STRING, ["keyword", /\b(?:digraph|node|edge)\b|->/], ["storage.type", /\b\w+(?==)/], NUMBER]),
} as const;
