import { schemaOf } from "../../plan/traverse.js";
import { columnOf, widthOf } from "../../statistics/estimate.js";
import { domainOf, jointDomainOf, passing } from "../../statistics/selectivity.js";
import type { ColumnEstimate, Estimate } from "../../statistics/types.js";
import { holds, meets, setOf, shareKeys, type InputSet, type JoinGraph, type Member, type Shape } from "./graph.js";

/** What it costs to hash a row and look it up, in bytes copied. */
const ROW_COST = 64;

/** The work of joins, in bytes copied. Which side is built is settled at run time, so the sides cost the same. */
export class JoinCosts {
  private readonly knownRows = new Map<InputSet, number>();
  private readonly widths: readonly number[];
  private readonly shares: readonly number[];

  /** Each of the estimates has a row count. */
  constructor(
    readonly graph: JoinGraph,
    private readonly estimates: readonly Estimate[],
  ) {
    this.widths = graph.inputs.map((plan, input) =>
      schemaOf(plan).reduce((sum, column) => sum + widthOf(column, columnOf(estimates[input]!, column)), 0),
    );
    const all: Estimate = { columns: new Map(estimates.flatMap(({ columns }) => [...columns])) };
    this.shares = graph.conditions.map(({ condition }) => passing(condition, all).share);
  }

  /** The rows of the join of some inputs, which is the same in every shape. */
  rowsOf(set: InputSet): number {
    if (!this.knownRows.has(set)) {
      let [rows, earlier] = [1, 0n];
      for (const [input, estimate] of this.estimates.entries()) {
        if (!meets(set, setOf(input))) continue;
        rows *= Math.max(1, estimate.rows!.value) / this.domainBetween(earlier, input);
        earlier |= setOf(input);
      }
      for (const [index, each] of this.graph.conditions.entries())
        if (holds(set, each.set)) rows *= this.shares[index]!;
      this.knownRows.set(set, Math.max(1, rows));
    }
    return this.knownRows.get(set)!;
  }

  /** One join, and the copy of its result. */
  ofJoin(left: InputSet, right: InputSet): number {
    const set = left | right;
    const width = this.widths.reduce((sum, each, input) => sum + (meets(set, setOf(input)) ? each : 0), 0);
    const tried = shareKeys(this.graph, left, right) ? 0 : this.rowsOf(left) * this.rowsOf(right);
    return tried * ROW_COST + this.rowsOf(set) * (ROW_COST + width);
  }

  ofShape({ sides }: Shape): number {
    return sides ? this.ofShape(sides[0]) + this.ofShape(sides[1]) + this.ofJoin(sides[0].set, sides[1].set) : 0;
  }

  private estimatesOf(members: readonly Member[]): ColumnEstimate[] {
    return members.map(({ column, input }) => columnOf(this.estimates[input]!, column));
  }

  /** One in this many pairs of a row of `input` and a row of the `earlier` inputs have equal keys. */
  private domainBetween(earlier: InputSet, input: number): number {
    let links = this.graph.classes.filter(({ set }) => meets(set, earlier) && meets(set, setOf(input)));
    let domain = 1;
    while (links.length > 0) {
      const sharedWith = (other: number): typeof links => links.filter(({ set }) => meets(set, setOf(other)));
      const partner = links[0]!.members
        .map((member) => member.input)
        .filter((other) => meets(earlier, setOf(other)))
        .reduce((best, other) => (sharedWith(other).length > sharedWith(best).length ? other : best));
      const joint = sharedWith(partner);
      const keys = joint.flatMap(({ members }) => members.filter((each) => [input, partner].includes(each.input)));
      const domains = joint.map(({ members }) => domainOf(this.estimatesOf(members)));
      domain *= jointDomainOf(domains, this.estimatesOf(keys));
      links = links.filter((link) => !joint.includes(link));
    }
    return domain;
  }
}
