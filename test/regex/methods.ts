import { test } from "vitest";
import { str } from "../../compiler/dsl/index.js";
import { compileBodies, SUBJECTS } from "./harness.js";

const shared = String.raw`
  const WORDS = /\w+/g, DATE = /(?<year>\d{4})-(?<month>\d\d)(?:-(?<day>\d\d))?/, STICKY = /,/y;
  const all = (s, re) => [...s.matchAll(re)].map(show).join(";");`;

const METHODS = String.raw`
  /b/.test(s) + " " + /^a.*c$/is.test(s) + " " + /a|é/.test(s)
  show(DATE.exec(s)) + DATE.exec(s)?.groups.month + s.match(DATE)?.input + /a/.exec(s)?.groups
  all(s, /(?:)/g) + all(s, /\s*/gu)
  list(s.split(/\s+/)) + list(s.split(STICKY, 2)) + list(s.split(/,/, -1))
  list(s.split(/(a)|(,)/)) + list(s.split(/(b?)/, z.length))
  s.replace(/(a)(b)?/g, "[$2$1$01$10$3$0$$$<x>$]") + s.replace(/(?<x>b)/, "$<x>$<y>$<x$'$\x60")
  s.replace(/(\w)(\d)?/g, (whole, letter, digit, at, text) => letter + (digit ?? "?") + at + text.length)
  { const re = /\w|/g; let out = "", m; while ((m = re.exec(s)) && m[0]) out += m[0] + re.lastIndex; return out + re.lastIndex; }
  s.replace(/\D/g, "") + "|" + s.replace(/[ a-b]+/g, "") + "|" + (s.slice(0, 2) + " " + s.slice(2)).replace(/ /gu, "")
  s.split(" ").join("|") + s.split("1", z.length).length + (s + s).split("a", 40).map((w) => w.length) + ("\t".repeat(z.length) + s + " ".repeat(z.length)).trim()
  str.countMatches(s, /a/) + " " + str.countMatches(s, /\b|😀/g) + " " + str.countMatches(s, /(?:)/u)`;

/** These cost too much to compile in every run. */
const MORE_METHODS = String.raw`
  s.search(/[b😁]/u) + " " + s.search(/\ude00|c/) + " " + s.search(WORDS) + " " + s.search("b+") + " " + s.search(/a/y)
  { const [, first, second = "none"] = /(a)(b)?/.exec(s) ?? []; return first + second; }
  { const m = /(?<x>b)(x)?/d.exec(s); return m && m.indices[1][0] + "," + m.indices[2]?.[0] + m.indices.groups.x[1]; }
  list(s.match(WORDS)) + list(s.match(/./g)) + show(s.match("a."))
  { let out = ""; for (const { groups, index } of s.matchAll(/(?<c>[a-c])\d?/g)) out += groups.c + index; return out; }
  list(s.split(/(?:)/)) + list(s.split(/b*/u))
  s.replace(/[^a-z]/g, "_") + s.replace(/./g, "$&") + s.replace(/\W/, "")
  s.replaceAll(/x*/g, "-") + s.replaceAll(/$/gm, "!") + s.replace(/^/gmu, ">")
  s.replace(/(?<x>[ab])(c)?/g, z) + s.replace(/\d/, z + "$1$")
  s.replace(/(?<x>[b😀])/u, (...args) => args[4].x + args.length) + s.replace(/a/g, () => null)
  { let count = 0; return s.replace(/[ab]/g, () => ++count) + count; }
  { const re = /./g; re.lastIndex = z.length % 5; return show(re.exec(s)) + re.lastIndex + re.test(s) + re.lastIndex; }
  { const re = /[ab]/y; re.lastIndex = 1; return s.replace(re, "_") + re.lastIndex + show(s.match(re)) + re.lastIndex; }
  { const re = /\w/g; re.lastIndex = 2; return all(s, re) + re.lastIndex + s.replace(re, "") + re.lastIndex; }
  s.replace(/a|b/gy, "_") + list(s.match(/\w/gy))
  new RegExp("A" + "+", "i").test(s) + " " + RegExp(DATE, "g").test(s) + (z < s ? /a/ : /é/).test(s) + DATE.source.length
  { const depth = (x) => { const y = x.replace(/a.?b/g, ""); return y === x ? 0 : 1 + depth(y); }; return depth(s); }
  [...s.matchAll(/(\w)(\d)?/g)].toReversed().map(show).join() + s.split(/ /).map((w) => w.replace(/a/g, "_")).join()
  /^1/.test(s.length) + " " + "a1b".replace(/\d/, s) + list("a b".split(/ /))
  all(s.slice(1, 3), /./gu) + all(s.slice(2), /\p{Cs}|b./gu)`;

/** Where PCRE2 left to itself, or a run that gave nothing back, would differ from JavaScript. */
const MEANINGS = String.raw`
  /.$|\s/g /^.*$/gm /\B./g /ß|σ|𐐀|i/giu /<.*?>/g /\d+-(\d)/g /(?:(a)|(b)|c)+/g /(a*)+b/g /(a)?\1b/g /(?<=a|bc?|^)./g
  /\b(aa|c|ab)[a-z]*b\b/gi /(.+)(bc|ab)$/gm`;

const MORE_MEANINGS = String.raw`
  /(?:^|c)$/gm /\s+/g /\b\w+\b/giu /[k-s]+/gi /ß|σ|𐐀|i/gi /\p{Lu}\P{L}?/gu /[^]{2}|[]/g /[\p{L}--[a-b]]+/gv /\w+?\b/g
  /(\w+)ab\b/g /[a-c]*?b(?![a-c])/g /a*(?:b|c,|\d\d)/g /(?:<p|<\/p|<b)>/g /\d{2,}3[^\d]/g /\B(?:ab|b)$/g /(?:a|ab)c/g
  /a*ab/g /(?<![a-z])\d{1,2}(?!\d)/g /[😀]/g /[acegikmoqsuwy][\d ]?$/g /(?:(a)?(?:(b)|(c))+ ?)+/g /(a*)*/g /(a*)?b/g
  /(?:|a)*/g /(?:a*?){2,3}b?/g /(a?b?){1,3}/g /\1(a\1)/g /(\w)\1/gi /(?:([ab])\1|c)+/g /(.)\1/g /(?=(a+))a*b\1?/g
  /(?!(a))\1./g /(?<=\s+)\S/g /(?<!\d{1,2}-?)\d/g /(?<=(a)(.))./gu /(?<=.)/g /(?<=\ude00)./g`;

const chosen = (always: string, more: string) => (process.env.FUSEQ_SEED ? always + more : always).trim();
const lines = chosen(METHODS, MORE_METHODS).split(/\n\s*/);
const patterns = chosen(MEANINGS, MORE_MEANINGS).split(/(?<=\/[gimuv]+)\s+/);

const bodies = [...lines, ...patterns.map((pattern) => `s.replace(${pattern}, "<$&|$1|$2|$3>")`)];
const check = compileBodies("methods", bodies, { shared, imports: { str } });

test.each(bodies.map((body, at) => [body, at]))("%s", (_, at) => check(at, SUBJECTS));
