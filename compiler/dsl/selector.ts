import type { ColumnType } from "../../runtime/contract/column-type.js";
import type { AnySelector, Both, Except, RULE, RuleOf } from "./selector-types.js";
import { ArgumentError, show } from "./type-arguments.js";

type Others = readonly (string | AnySelector)[];

/** Picks columns of whatever frame it is used on, in the frame's order. */
export interface Selector<Rule = unknown> extends AnySelector<Rule> {
  /** These columns and those. */
  or<const Given extends Others>(...others: Given): Selector<Rule | RuleOf<Given[number]>>;
  /** The columns that `other` picks too. */
  and<const Given extends Others[number]>(other: Given): Selector<Both<Rule, RuleOf<Given>>>;
  /** These columns without those. */
  except<const Given extends Others>(...others: Given): Selector<Except<Rule, RuleOf<Given[number]>>>;
  /** Tells TypeScript which columns these are. The build fails if they are not. */
  exactly<const Given extends Others>(...columns: Given): Selector<RuleOf<Given[number]>>;
}

/** The columns that a selector picks from. */
export interface Candidates {
  readonly names: readonly string[];
  typeOf(name: string): ColumnType;
  /** Throws for a name that is not among them. */
  refuse?(name: string): void;
}

export class ColumnSelector<Rule = never> implements AnySelector<Rule> {
  declare readonly [RULE]: Rule;

  constructor(
    /** As it was written, for messages. */
    readonly text: string,
    readonly pick: (candidates: Candidates) => readonly string[],
  ) {}

  or(...others: unknown[]): ColumnSelector {
    return this.#combined("or", others, (isOwn, isOther) => isOwn || isOther);
  }

  and(other: unknown): ColumnSelector {
    return this.#combined("and", [other], (isOwn, isOther) => isOwn && isOther);
  }

  except(...others: unknown[]): ColumnSelector {
    return this.#combined("except", others, (isOwn, isOther) => isOwn && !isOther);
  }

  exactly(...columns: unknown[]): ColumnSelector {
    const differences = this.#combined("exactly", columns, (isOwn, isOther) => isOwn !== isOther);
    return new ColumnSelector(differences.text, (candidates) => {
      const [own, [odd]] = [this.pick(candidates), differences.pick(candidates)];
      if (odd === undefined) return own;
      const problem = own.includes(odd)
        ? `${this.text} picks ${show(odd)}, which exactly leaves out`
        : `${this.text} does not pick ${show(odd)}, which exactly names`;
      throw new ArgumentError(problem, `Write exactly(${own.map(show).join(", ")}).`);
    });
  }

  #combined(method: string, others: unknown[], keeps: (isOwn: boolean, isOther: boolean) => boolean): ColumnSelector {
    others.forEach(checkNaming);
    return new ColumnSelector(`${this.text}.${method}(${textOf(others)})`, (candidates) => {
      const [own, other] = [new Set(this.pick(candidates)), new Set(namesAmong(candidates, others))];
      return candidates.names.filter((name) => keeps(own.has(name), other.has(name)));
    });
  }
}

export function textOf(args: readonly unknown[]): string {
  return args.map((each) => (each instanceof ColumnSelector ? each.text : show(each))).join(", ");
}

function checkNaming(given: unknown): asserts given is string | ColumnSelector {
  if (typeof given === "string" || given instanceof ColumnSelector) return;
  throw new ArgumentError(`${show(given)} names no column`, 'Give a name, or a selector such as cols.prefix("a").');
}

/** The columns that names and selectors stand for, each once, in the order in which they are given. */
export function namesAmong(candidates: Candidates, given: readonly unknown[]): string[] {
  const names = given.flatMap((each) => {
    checkNaming(each);
    if (typeof each !== "string") return each.pick(candidates);
    if (candidates.names.includes(each)) return each;
    candidates.refuse?.(each);
    throw new ArgumentError(
      `There is no column ${show(each)} here`,
      "Check its spelling, and that no step dropped it.",
    );
  });
  return [...new Set(names)];
}
