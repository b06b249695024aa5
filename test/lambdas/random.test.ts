import fc from "fast-check";
import { matchesNode } from "./oracle.js";
import { STRINGS } from "./rows.js";

/** Set FUSEQ_SEED to explore other lambdas. */
const seed = Number(process.env.FUSEQ_SEED ?? 2);

const oneOf = (words: string) => fc.constantFrom(...words.split(" "));

/** Source text with a random piece in each gap. */
const code = (texts: TemplateStringsArray, ...gaps: fc.Arbitrary<string>[]) =>
  fc.tuple(...gaps).map((pieces) => String.raw({ raw: texts }, ...pieces));

const COMPARISON = oneOf("< <= > >= === !== == !=");

/** Expressions of each type. With `plain`, they use only what has a vector form. `locals` are numeric variables. */
function grammar(depth: number, plain: boolean, locals = "") {
  const numberLeaf = fc.oneof(
    oneOf(`r.x r.y r.f r.i r.j r.n r.d r.i8 r.i16 r.u8 r.u16 r.u32${locals.repeat(5)}`),
    oneOf(
      `r.i8 r.u8 r.x 0 (-0) 1 (-1) 2 7 0.5 (-2.5) 31 255 2147483647 4294967296 9007199254740992 NaN Infinity${locals}`,
    ),
  );
  const leaves = {
    number: numberLeaf,
    loose: fc.oneof(numberLeaf, oneOf("r.mx r.mi r.mp null undefined")),
    bigint: oneOf("r.a r.b r.a r.b BigInt(r.i) BigInt(r.i8) BigInt(r.u32) 0n 1n (-1n) 3n 1000n"),
    boolean: oneOf("r.p r.q (r.mx===null) (r.mi!=null)"),
    string: fc.oneof(oneOf("r.s r.z"), fc.constantFrom(...STRINGS.map((text) => JSON.stringify(text)))),
  };
  if (depth === 0) return leaves;
  const { number, loose, bigint, boolean, string } = grammar(depth - 1, plain, locals);
  const unless = (...scalarOnly: fc.Arbitrary<string>[]) => (plain ? [] : scalarOnly);
  const unsigned = code`unsigned(${oneOf("r.u r.v")} ${oneOf("+ - * / % & | ^")} ${fc.oneof(bigint, oneOf("r.u r.v"))})`;
  const numbers = fc.oneof(
    number,
    code`(${loose} ${oneOf("+ - *")} ${loose})`,
    code`(${number} ${oneOf(plain ? "+ - * /" : "+ - * / % %")} ${number})`,
    code`(${loose} ${oneOf("& | ^ << >> >>>")} ${loose})`,
    code`(${oneOf("- + ~")}${loose})`,
    code`Math.${oneOf("abs sign floor ceil trunc round sqrt fround clz32")}(${loose})`,
    code`Math.${oneOf("min max min max imul hypot")}(${loose}, ${number})`,
    code`(${boolean} ? ${number} : ${number})`,
    code`(${oneOf("r.mx r.mi")} ${oneOf("?? ||")} ${number})`,
    ...unless(code`Number(${fc.oneof(bigint, unsigned)})`, code`${string}.length`),
  );
  return {
    number: numbers,
    loose: fc.oneof(numbers, numbers, loose, boolean, code`(${loose} ${oneOf("&& || ??")} ${loose})`),
    bigint: fc.oneof(
      bigint,
      code`signed(${bigint} ${oneOf(plain ? "+ - & | ^" : "+ - * / % & | ^")} ${bigint})`,
      code`signed(${oneOf("- ~")}${bigint})`,
      code`(${boolean} ? ${bigint} : r.ma ?? ${bigint})`,
      code`BigInt.${oneOf("asIntN asUintN")}(${oneOf("1 8 32 63")}, ${bigint})`,
      ...unless(
        code`signed(${oneOf("r.a r.b BigInt(r.i8)")} ${oneOf("<< >> **")} (${bigint} % 70n))`,
        code`signed(BigInt(${number}))`,
        code`BigInt.asIntN(64, ${unsigned})`,
      ),
    ),
    boolean: fc.oneof(
      code`(${loose} ${COMPARISON} ${loose})`,
      code`(${bigint} ${COMPARISON} ${plain ? bigint : fc.oneof(bigint, loose, unsigned)})`,
      code`(${boolean} ${oneOf("&& || ===")} ${boolean})`,
      code`(!${fc.oneof(loose, bigint, boolean)})`,
      code`Number.${oneOf("isNaN isFinite isInteger isSafeInteger")}(${loose})`,
      code`Object.is(${loose}, ${loose})`,
      ...unless(
        code`(${string} ${COMPARISON} ${string})`,
        code`(!!${fc.oneof(string, oneOf("r.ms? r.ms"))}.${oneOf("startsWith endsWith includes")}(${string}, ${loose}))`,
      ),
    ),
    string: fc.oneof(string, code`(${boolean} ? ${string} : ${string})`, code`(r.ms ${oneOf("?? ||")} ${string})`),
  };
}

/** Statements over the variables `k`, `m` and `o.n`. Every loop counts its own turns, so it ends. */
function statements(depth: number, inLoop: boolean): fc.Arbitrary<string> {
  const { number, boolean } = grammar(1, true, " k m o.n");
  const assignment = code`${oneOf("k m o.n alias.n")} ${oneOf("= = += -= *= |= >>>= ||= &&=")} ${number};`;
  const jump = fc.oneof(
    code`return ${number};`,
    code`throw new Error("own " + k);`,
    ...(inLoop ? [oneOf("break; continue;")] : []),
  );
  const simple = fc.oneof(assignment, assignment, code`if (${boolean}) ${jump}`, code`alias = ${boolean} ? o : other;`);
  if (depth === 0) return code`${simple} ${simple}`;
  const [inner, body] = [statements(depth - 1, inLoop), statements(depth - 1, true)];
  const compound = fc.oneof(
    code`if (${boolean}) { ${inner} } else { ${inner} }`,
    code`switch (${number} & 3) { case 0: ${inner} case 1: ${simple} break; default: ${simple} }`,
    code`for (let turn = 0; turn < ${oneOf("2 r.u8%5 r.i8%7")}; turn++) { ${body} m += turn; }`,
    code`{ let turn = 0; do { ${body} } while (++turn < 4 && ${boolean}); }`,
    code`k = (() => { ${statements(depth - 1, false)} return m; })();`,
  );
  return code`${simple} ${compound} ${simple}`;
}

const sample = (arbitrary: fc.Arbitrary<string>, numRuns: number) => fc.sample(fc.noBias(arbitrary), { seed, numRuns });

function expressions(plain: boolean) {
  const { number, bigint, boolean, string } = grammar(3, plain);
  return fc.oneof(number, number, bigint, boolean, ...(plain ? [] : [string]));
}

matchesNode("random vector expressions", sample(expressions(true), 60));
matchesNode("random expressions", sample(expressions(false), 60));
matchesNode(
  "random blocks",
  sample(
    code`{ let k = r.i8, m = 0; const o = { n: 1 }, other = { n: r.x }; let alias = o; ${statements(2, false)} return k + m * 3 + o.n * 5 + alias.n; }`,
    36,
  ),
);
