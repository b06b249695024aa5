import type { Build } from "../build.js";
import { describeArgument } from "./arguments.js";
import { rejectParameter } from "./parameters.js";

function listOfWords(words: readonly unknown[], conjunction = "or"): string {
  const quoted = words.map((word) => JSON.stringify(word));
  return quoted.length > 1 ? `${quoted.slice(0, -1).join(", ")} ${conjunction} ${quoted.at(-1)}` : quoted.join("");
}

/** Takes a plain object off the end of a method's arguments. */
export function splitOptions(args: readonly unknown[]): [rest: readonly unknown[], options: unknown] {
  const last = args.at(-1);
  const isOptions = typeof last === "object" && last !== null && Object.getPrototypeOf(last) === Object.prototype;
  return isOptions ? [args.slice(0, -1), last] : [args, undefined];
}

/** The options that a user passed to a method. */
export class Options<Name extends string> {
  private readonly values: Partial<Record<Name, unknown>>;

  constructor(
    private readonly build: Build,
    private readonly method: string,
    names: readonly Name[],
    given: unknown = {},
  ) {
    const suggestion = `Its options are ${listOfWords(names, "and")}.`;
    if (typeof rejectParameter(build, given) !== "object" || given === null || Array.isArray(given)) {
      const message = `${method} takes an object of options, but got ${describeArgument(build, given)}.`;
      throw build.error("invalidArgument", message, suggestion);
    }
    this.values = given as object;
    const unknown = Object.keys(this.values).find((name) => !names.includes(name as Name));
    if (unknown !== undefined) {
      throw build.error("invalidArgument", `${method} has no option ${JSON.stringify(unknown)}.`, suggestion);
    }
  }

  get(name: Name): unknown {
    return this.values[name];
  }

  has(name: Name): boolean {
    return this.get(name) !== undefined;
  }

  choice<const Choice>(name: Name, choices: readonly Choice[]): Choice | undefined {
    const value = this.get(name) as Choice | undefined;
    if (value === undefined || choices.includes(value)) return value;
    throw this.invalid(name, `Write ${listOfWords(choices)}.`);
  }

  flag(name: Name): boolean {
    return this.choice(name, [true, false]) ?? false;
  }

  text(name: Name): string | undefined {
    const value = this.get(name);
    if (value === undefined || (typeof value === "string" && value.isWellFormed())) return value;
    throw this.invalid(name, "Give a string of valid Unicode.");
  }

  /** An option that is one item or a list of them. */
  list(name: Name): readonly unknown[] {
    const value = this.get(name);
    if (value === undefined) return [];
    return Array.isArray(value) ? value : [value];
  }

  invalid(name: Name, suggestion: string): Error {
    const message = `The option ${name} of ${this.method} cannot be ${describeArgument(this.build, this.get(name))}.`;
    return this.build.error("invalidArgument", message, suggestion);
  }
}
