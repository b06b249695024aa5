// Each plan is a frame and the same in SQL. All have the columns k, s and n, so any step may follow any other.

const has = (name, test) => [
  `(r.${name} !== null && r.${name} ${test})`,
  `coalesce(${name} ${test.replace("===", "=").replace("!==", "<>").replaceAll('"', "'")}, false)`,
];

export class PlanGenerator {
  #made = [];

  constructor(random, tables) {
    this.random = random;
    this.tables = tables;
  }

  /** A plan of `size` steps. It sometimes uses an earlier part again, through a constant. */
  next(size) {
    this.#made = [];
    const { frame, sql } = this.#plan(size);
    const constants = this.#made.map((each) => `const ${each.frame} = ${each.frameText};`);
    const views = this.#made.map((each) => `${each.sql} AS (${each.sqlText})`);
    return [`{ ${constants.join("\n")} return ${frame}; }`, `WITH ${views.join(",\n")} SELECT k, s, n FROM ${sql}`];
  }

  #plan(size) {
    const { below, pick } = this.random;
    if (size === 0) {
      const table = pick(this.tables);
      return this.#made.length > 0 && below(4) === 0 ? pick(this.#made) : { frame: table, sql: table };
    }
    const leftSize = below(size);
    const [frameText, sqlText] =
      below(5) < 3
        ? this.#binary(this.#plan(leftSize), this.#plan(size - 1 - leftSize))
        : this.#unary(this.#plan(size - 1));
    const name = `step${this.#made.length}`;
    this.#made.push({ frame: name, sql: name, frameText, sqlText });
    return this.#made.at(-1);
  }

  #predicate(suffixes, depth) {
    const { below, pick } = this.random;
    if (depth > 0 && below(4) > 0) {
      const [a, b] = [this.#predicate(suffixes, depth - 1), this.#predicate(suffixes, depth - 1)];
      const [js, sql] = pick([
        ["&&", "AND"],
        ["||", "OR"],
        ["||", "OR"],
      ]);
      const negated = below(6) === 0;
      // Boolean() keeps TypeScript from narrowing a column to what no later test can accept.
      return [
        `${negated ? "!" : ""}(Boolean(${a[0]}) ${js} ${b[0]})`,
        `(${negated ? "NOT " : ""}(${a[1]} ${sql} ${b[1]}))`,
      ];
    }
    const [one, other] = [pick(suffixes), pick(suffixes)];
    const nullable = pick(["k", "s", "n"]) + one;
    return pick([
      has(`k${one}`, `${pick(["<", ">=", "===", "!=="])} ${below(16)}`),
      has(`n${one}`, `${pick(["<", ">="])} ${below(10)}`),
      has(`s${one}`, `${pick(["===", "!==", ">"])} "${pick(["a", "c"])}"`),
      [`r.${nullable} === null`, `${nullable} IS NULL`],
      [`r.${nullable} !== null`, `${nullable} IS NOT NULL`],
      [`(r.n${one} ?? 3) < (r.k${other} ?? 5)`, `coalesce(n${one}, 3) < coalesce(k${other}, 5)`],
    ]);
  }

  #unary({ frame, sql }) {
    const { below, pick } = this.random;
    const [test, where] = this.#predicate([""], 1);
    const count = pick([0, 1, 7, 40]);
    const keep = pick(["first", "last"]);
    const order = keep === "first" ? "n, s" : "n DESC NULLS FIRST, s DESC NULLS FIRST";
    const steps = [
      [`filter((r) => ${test})`, `FROM ${sql} WHERE ${where}`],
      [`filter((r) => ${test})`, `FROM ${sql} WHERE ${where}`],
      [`withColumns((r) => ({ k: r.n, n: r.k ?? 1 }))`, `SELECT n k, s, coalesce(k, 1) n FROM ${sql}`],
      [`withColumns((r) => ({ k: r.k === null ? null : r.k % 7 }))`, `SELECT k % 7 k, s, n FROM ${sql}`],
      [
        `groupBy("k").agg((g) => ({ s: g.max((r) => r.s), n: g.count() }))`,
        `SELECT k, max(s) s, count(*) n FROM ${sql} GROUP BY k`,
      ],
      [
        `groupBy("k", "s").agg((g) => ({ n: g.sum((r) => r.n) }))`,
        `SELECT k, s, coalesce(sum(n), 0) n FROM ${sql} GROUP BY k, s`,
      ],
      [
        `agg((g) => ({ k: g.min((r) => r.k), s: g.min((r) => r.s), n: g.count((r) => r.n) }))`,
        `SELECT min(k) k, min(s) s, count(n) n FROM ${sql}`,
      ],
      ["distinct()", `SELECT DISTINCT * FROM ${sql}`],
      [
        `sort("n", "s").distinct("k", { keep: "${keep}" })`,
        `FROM ${sql} QUALIFY row_number() OVER (PARTITION BY k ORDER BY ${order}) = 1`,
      ],
      [`sort(desc("n"), "k", "s").limit(${count})`, `FROM ${sql} ORDER BY n DESC, k, s LIMIT ${count}`],
      [`sort("s", "k", "n").slice(${count}, 60)`, `FROM ${sql} ORDER BY s, k, n LIMIT ${60 - count} OFFSET ${count}`],
      [`dropNulls("k")`, `FROM ${sql} WHERE k IS NOT NULL`],
    ];
    const [step, select] = steps[below(steps.length)];
    return [`${frame}.${step}`, select];
  }

  /** The options of a join, and its condition in SQL, in which the right columns end in 2. */
  #matching() {
    const { below, pick } = this.random;
    const keys = pick([
      [["k", "k"]],
      [["k", "k"]],
      [["n", "k"]],
      [["k", "n"]],
      [
        ["k", "k"],
        ["s", "s"],
      ],
      [
        ["s", "s"],
        ["n", "n"],
      ],
    ]);
    const matchNulls = below(5) === 0;
    const options = [
      `leftOn: ${JSON.stringify(keys.map(([left]) => left))}, rightOn: ${JSON.stringify(keys.map(([, right]) => right))}, matchNulls: ${matchNulls}`,
    ];
    const on = keys.map(([left, right]) => `${left} ${matchNulls ? "IS NOT DISTINCT FROM" : "="} ${right}2`);
    if (below(3) === 0) {
      const [test, where] = this.#predicate(["", "2"], 1);
      options.push(`where: (l, r) => ${test.replaceAll(/r\.(\w)\b/g, "l.$1").replaceAll(/r\.(\w)2/g, "r.$1")}`);
      on.push(where);
    }
    return [options.join(", "), on.map((each) => `(${each})`).join(" AND ")];
  }

  #binary(left, right) {
    const { below, pick } = this.random;
    const how = pick([
      "inner",
      "inner",
      "inner",
      "left",
      "left",
      "right",
      "full",
      "semi",
      "anti",
      "flag",
      "scalars",
      "cross",
      "concat",
    ]);
    if (how === "concat")
      return [`${left.frame}.concat(${right.frame})`, `FROM ${left.sql} UNION ALL FROM ${right.sql}`];
    const [options, on] = this.#matching();
    const renamed = `(SELECT k k2, s s2, n n2 FROM ${right.sql})`;
    const exists = `EXISTS (FROM ${renamed} WHERE ${on})`;
    const [test, where] = below(3) > 0 ? this.#predicate(how === "flag" ? [""] : ["", "2"], 2) : ["true", "true"];
    if (how === "semi" || how === "anti") {
      const sql = `FROM ${left.sql} WHERE ${how === "anti" ? "NOT" : ""} ${exists}`;
      return [`${left.frame}.join(${right.frame}, { how: "${how}", ${options} })`, sql];
    }
    if (how === "flag") {
      const [js, sql] = pick([
        ["r.m ||", `${exists} OR`],
        ["r.m &&", `${exists} AND`],
        ["!r.m &&", `NOT ${exists} AND`],
      ]);
      const flagged = `${left.frame}.withMatchFlag("m", ${right.frame}, { ${options} })`;
      return [`${flagged}.filter((r) => ${js} ${test}).drop("m")`, `FROM ${left.sql} WHERE ${sql} ${where}`];
    }
    const [step, source] = {
      scalars: [
        `withScalars(${right.frame}.agg((g) => ({ k2: g.max((r) => r.k), s2: g.min((r) => r.s), n2: g.min((r) => r.n) })))`,
        `, (SELECT max(k) k2, min(s) s2, min(n) n2 FROM ${right.sql})`,
      ],
      cross: [
        `join(${right.frame}.sort("k", "s", "n").limit(3), { how: "cross", suffix: "2" })`,
        `, (FROM ${renamed} ORDER BY ALL LIMIT 3)`,
      ],
    }[how] ?? [`join(${right.frame}, { how: "${how}", suffix: "2", ${options} })`, `${how} JOIN ${renamed} ON ${on}`];
    const kept = ["k", "s", "n"].map((name) => [name, name + pick(["", "2"])]);
    return [
      `${left.frame}.${step}.filter((r) => ${test}).select((r) => ({ ${kept.map(([name, from]) => `${name}: r.${from}`).join(", ")} }))`,
      `SELECT ${kept.map(([name, from]) => `${from} AS ${name}`).join(", ")} FROM (FROM ${left.sql} ${source} WHERE ${where})`,
    ];
  }
}
