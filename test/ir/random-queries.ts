// Seeded random queries in which every frame has the columns a and b, which are integers, and c, a float.
import fc from "fast-check";

const TABLES = ["t0", "t1", "t2"];

export class RandomQueries {
  private readonly numbers;
  private checkCount = 0;

  constructor(seed) {
    this.numbers = fc.sample(fc.noBias(fc.nat(1 << 20)), { seed, numRuns: 1 << 16 });
    this.next = 0;
  }

  below(count) {
    return this.numbers[this.next++ % this.numbers.length] % count;
  }

  pick(...choices) {
    const choice = choices[this.below(choices.length)];
    return typeof choice === "function" ? choice() : choice;
  }

  /** Two of the tables have nullable columns. Their hints are wrong. */
  declarations(hinted) {
    return TABLES.map((name, index) => {
      const types = ["t.i32", "t.i32", "t.f64"].map((type, at) => (at < 2 * index ? `${type}.nullable()` : type));
      const amount = () => this.pick(0, 1, 10, 1e3, 1e6, 1e15);
      const hints = `, { rows: ${amount()}, columns: { a: { distinct: ${amount()} }, b: { min: 7, max: 9 } } }`;
      return `/** @type {any} */ const ${name} = table("${name}", { a: ${types[0]}, b: ${types[1]}, c: ${types[2]} }${hinted ? hints : ""});\n`;
    }).join("");
  }

  tables() {
    const rowOf = (index) => {
      const values = [BigInt(this.below(4)), BigInt(this.below(5) - 1), this.pick(0, -0, NaN, 1, 2, 2.5)];
      const [a, b, c] = values.map((value, at) => (at < 2 * index && this.below(4) === 0 ? null : value));
      return { a, b, c };
    };
    return Object.fromEntries(
      TABLES.map((name, index) => [name, Array.from({ length: this.pick(0, 3, 5, 6, 6, 7) }, () => rowOf(index))]),
    );
  }

  test(values, depth = 2) {
    const [x, y, n] = [this.pick(...values), this.pick(...values), this.below(3)];
    const inner = () => this.test(values, depth - 1);
    if (depth > 0 && this.below(2) === 0) {
      return this.pick(
        () => `(${inner()} && ${inner()})`,
        () => `(${inner()} || ${inner()})`,
        () => `!(${inner()} && ${inner()})`,
        () => `(${inner()} ? ${inner()} : ${inner()})`,
        () => `((${x} === ${y} && ${inner()}) || (${x} === ${y} && ${inner()}))`,
      );
    }
    return this.pick(
      ...[`${x} === ${y}`, `${x} === ${y}`, `${x} !== ${y}`, `(${x} ?? 1) + 1 === ${y}`, `${x} === ${n}`],
      ...[`${x} === null`, `${x} !== null`, `(${x} !== null && ${x} >= ${n})`, `(${x} ?? 0) <= (${y} ?? 2)`],
      `1 / (${x} ?? 1) > 0`,
    );
  }

  /** A test that may throw first. Each has a message of its own. */
  throwingTest(values) {
    return `{ if (${this.test(values, 0)}) throw new Error("check ${this.checkCount++}"); return ${this.test(values, 1)}; }`;
  }

  /** Back to three columns, from the wider row of a join. */
  narrowed(suffixes) {
    const read = (...names) => `r.${this.pick(...names)}${this.pick(...suffixes)}`;
    const values = suffixes.flatMap((suffix) => ["a", "b", "c"].map((name) => `r.${name}${suffix}`));
    const filter = this.pick("", () => `.filter((r) => ${this.test(values)})`);
    const c = this.pick(read("c"), read("c"), `(${read("c")} ?? 0) + (${read("a", "b")} ?? 1)`);
    return `${filter}.select((r) => ({ a: ${read("a", "b")}, b: ${read("a", "b")}, c: ${c} }))`;
  }

  match() {
    const values = ["l.a", "l.b", "l.c", "r.a", "r.b", "r.c"];
    const keys = this.pick(
      ...[`leftOn: "a", rightOn: "a"`, `leftOn: "b", rightOn: "a"`, `leftOn: "a", rightOn: "b"`],
      ...[`leftOn: "c", rightOn: "c"`, `leftOn: ["a", "b"], rightOn: ["a", "a"]`],
    );
    return this.pick(
      ...[keys, keys, keys, keys, `${keys}, matchNulls: true`],
      () => `${keys}, where: (l, r) => ${this.test(values)}`,
      () => `where: (l, r) => ${this.test(values)}`,
    );
  }

  /** Gives the text of a frame, and whether the order of its rows is specified. */
  frame(depth) {
    if (depth === 0) return { text: this.pick(...TABLES), isOrdered: true };
    const input = this.frame(depth - 1);
    const other = () =>
      this.pick(this.frame(this.below(Math.min(depth, 3))), this.frame(0), depth < 3 ? input : this.frame(1));
    const keeping = (step) => ({ text: input.text + step, isOrdered: input.isOrdered });
    const mixing = (step) => ({ text: input.text + step, isOrdered: false });
    const values = ["r.a", "r.b", "r.c"];
    const joined = (how, match = this.match()) => {
      const narrowed = how === "semi" || how === "anti" ? "" : this.narrowed(["", "_right"]);
      return mixing(`.join(${other().text}, { how: "${how}", ${match} })${narrowed}`);
    };
    // Rows that tie may differ in the sign of a zero, so that is sorted by too.
    const sorted = `.withColumns((r) => ({ z: 1 / (r.c ?? 1) })).sort(desc("b"), "a", "c", "z").drop("z")`;
    const inOrder = (step) => ({ text: input.text + (input.isOrdered ? "" : sorted) + step, isOrdered: true });
    const counts = `(g) => ({ b: g.count(), c: g.max((r) => r.b === null ? null : r.b + 0.5) })`;
    return this.pick(
      ...Array(3).fill(() => keeping(`.filter((r) => ${this.test(values)})`)),
      ...Array(4).fill(() => joined("inner")),
      ...Array(3).fill(() => joined(this.pick("left", "left", "right", "full"))),
      ...Array(2).fill(() => joined(this.pick("semi", "anti"))),
      () => joined("cross", ""),
      () =>
        joined(
          this.pick("inner", "left"),
          `leftOn: "a", rightOn: "a", where: (l, r) => ${this.throwingTest(["l.b", "r.b"])}`,
        ),
      () => keeping(`.filter((r) => ${this.throwingTest(values)})`),
      () => keeping(`.filter((r) => r.b !== null && r.b >= 0).filter((r) => countDown(r.b) !== r.a)`),
      () =>
        keeping(
          `.withMatchFlag("m", ${other().text}, { ${this.match()} }).filter((r) => ${this.pick("r.m", "!r.m", "r.m || r.a === 1")}).drop("m")`,
        ),
      () =>
        keeping(
          `.withScalars(${other().text}.agg((g) => ({ n: g.max((r) => r.a) }))).filter((r) => ${this.test(["r.n", "r.b"], 1)}).drop("n")`,
        ),
      () => mixing(`.groupBy("a").agg(${counts})`),
      () => mixing(`.groupBy("c").agg((g) => ({ a: g.count(), b: g.max((r) => r.b) })).select("a", "b", "c")`),
      () =>
        mixing(
          `.join(${other().text}.groupBy("a").agg(${counts}).filter((r) => r.b > 1), { leftOn: "b", rightOn: "a" })${this.narrowed(["", "_right"])}`,
        ),
      //W      () => keeping(`.window({ partitionBy: ["${this.pick("a", "c")}"] }, (w) => ({ b: w.count() }))`),
      //W      () => inOrder(`.window({ partitionBy: ["a"], orderBy: ["b"] }, (w) => ({ n: w.rowNumber() })).filter((r) => r.n ${this.pick("<=", "<", "===", ">")} 2).drop("n")`),
      () =>
        inOrder(
          this.pick(".limit(3)", ".limit(5)", `.sort("a").limit(4)`, ".reverse()", ".slice(1)", `.sort("b")`, ""),
        ),
      () => {
        const { text, isOrdered } = other();
        return { text: `${input.text}.concat(${text})`, isOrdered: isOrdered && input.isOrdered };
      },
    );
  }

  /** A file of queries, and whether each has a specified order. */
  file(count, hinted) {
    const frames = Array.from({ length: count }, () => this.frame(2 + this.below(4)));
    const source = `import { desc, query, t, table } from "fuseq";
/** It never ends for a negative number. */
function countDown(from) { let turns = 0; for (let n = from; n !== 0; n--) turns++; return turns; }
${this.declarations(hinted)}${frames.map(({ text }, index) => `export const q${index} = query(() => ${text});`).join("\n")}`;
    return { source, frames };
  }
}
