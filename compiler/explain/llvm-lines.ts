// Debug locations might sway LLVM. So the text that is shown is compiled without them, as a build's code is, and takes its
// origins from a second compilation that has them.
import type { Origin } from "../../ir/origins.js";
import { withoutTabs, type Line } from "./listing.js";

/** What is needed to read one kind of LLVM's output. */
export interface Dialect {
  /** The line that starts a function, with its name. */
  readonly start: RegExp;
  readonly end: RegExp;
  readonly instruction: RegExp;
  /** Lines that tell a reader nothing. */
  readonly noise: RegExp;
  /** What may differ between the two compilations of one instruction. */
  readonly incidental: RegExp;
  /** Makes a function that gives the number of the debug location of each line of this text in turn, or 0. */
  locator(text: string): (line: Line) => number;
}

const byDirective: Dialect["locator"] = () => {
  let number = 0;
  return ({ text, symbol }) => (number = symbol ? Number(/^\s*\.loc\s+\d+\s+(\d+)/.exec(text)?.[1] ?? number) : 0);
};

export const LLVM_IR: Dialect = {
  start: /^define .*?@([\w.$]+)\(/,
  end: /^}/,
  instruction: /^\s+\S/,
  noise: /^(; ModuleID|source_filename|; Function Attrs)/,
  incidental: /, !.*|%[\w.]+|#\d+/g,
  locator(text) {
    const found = text.matchAll(/^!(\d+) = (?:distinct )?!DILocation\(line: (\d+)/gm);
    const lines = new Map(Array.from(found, ([, id, line]) => [id, Number(line)]));
    return (line) => lines.get(/!dbg !(\d+)/.exec(line.text)?.[1]) ?? 0;
  },
};

export const ASSEMBLY: Dialect = {
  start: /^([A-Za-z_][\w.$]*):/,
  end: /^\.Lfunc_end/,
  instruction: /^\s+[a-z]/,
  noise: /^\s*(\.cfi_|\.file\s|(#|\/\/) (%bb\.|kill:|-- End function|implicit-def:|.*Loop))/,
  incidental: /\s+(# |\/\/).*|\.L\w+/g,
  locator: byDirective,
};

export const PTX: Dialect = {
  start: /^(?:\.\w+ )?\.(?:entry|func)\s+(?:\(.*?\)\s*)?([\w$]+)/,
  end: /^[};]/,
  instruction: /^\s+[a-z@]/,
  noise: /^\s*\/\/\s*$/,
  incidental: /\$?L_*BB\w+/g,
  locator: byDirective,
};

function functionLines(text: string, { start, end }: Dialect): Line[] {
  let current: string | undefined;
  return text.split("\n").map((line) => {
    const symbol = start.exec(line)?.[1] ?? current;
    current = end.test(line) ? undefined : symbol;
    return { text: line, symbol };
  });
}

/** The lines of `plain`, where the nth of a function's equal instructions has the origin of the nth in `located`. */
export function linkedLines(plain: string, located: string, origins: readonly Origin[], dialect: Dialect): Line[] {
  const keyOf = ({ symbol, text }: Line): string => `${symbol} ${text.replace(dialect.incidental, "")}`;
  const isInstruction = ({ symbol, text }: Line): boolean => symbol !== undefined && dialect.instruction.test(text);
  const locate = dialect.locator(located);
  const queues = new Map<string, (Origin | undefined)[]>();
  for (const line of functionLines(located, dialect)) {
    // What LLVM has merged or moved may have no location, and is better left without than given its neighbour's.
    const origin = origins[locate(line) - 1];
    if (!isInstruction(line)) continue;
    const key = keyOf(line);
    (queues.get(key) ?? queues.set(key, []).get(key)!).push(origin);
  }
  return functionLines(plain.trimEnd(), dialect)
    .filter(({ text }) => !dialect.noise.test(text))
    .map((line) => ({
      text: withoutTabs(line.text.replace(/^\t/, "  ").replace(/ +(?=# |\/\/)/, "  "), 10).trimEnd(),
      symbol: line.symbol,
      origin: isInstruction(line) ? queues.get(keyOf(line))?.shift() : undefined,
    }))
    .filter(({ text }, index, all) => text !== "" || !!all[index - 1]?.text);
}
