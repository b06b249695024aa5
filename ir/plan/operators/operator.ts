import type { Column, Expr } from "../../expr/node.js";
import type { ExprPrinter } from "../../expr/print.js";
import type { Plan } from "../nodes.js";

export type Print = (expr: Expr) => string;

export interface Rewriter {
  column(column: Column): Column;
  expr(expr: Expr): Expr;
}

/** What passes need to know of one kind of node. */
export interface Operator<Node> {
  inputs(node: Node): readonly Plan[];
  withInputs(node: Node, inputs: readonly Plan[]): Node;
  /** The columns that it gives, from those of each input. */
  schema(node: Node, inputs: readonly (readonly Column[])[]): readonly Column[];
  exprs?(node: Node): readonly Expr[];
  /** The input columns that it names outside its expressions. */
  uses?(node: Node): readonly Column[];
  /** Maps each of its own columns and expressions. */
  rewrite(node: Node, map: Rewriter): Node;
  /** The node without what only serves columns that nobody wants. */
  prune?(node: Node, isWanted: (column: Column) => boolean): Node;
  /** It stores all the columns that reach it. */
  readonly storesInput?: boolean;
  /** A heading, then details. */
  describe(node: Node, printer: ExprPrinter, print: Print): [string, ...string[]];
  /** Checks more than that what it reads is there. */
  verify?(node: Node): void;
}

/** For a node that has one input. */
export const UNARY = {
  inputs: ({ input }: { readonly input: Plan }): Plan[] => [input],
  withInputs: <Node>(node: Node, [input]: readonly Plan[]): Node => ({ ...node, input: input! }),
  schema: (_: unknown, [input]: readonly (readonly Column[])[]): readonly Column[] => input!,
};

export const LEAF = {
  inputs: (): Plan[] => [],
  withInputs: <Node>(node: Node): Node => node,
};
