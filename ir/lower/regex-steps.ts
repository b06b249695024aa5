// Generates the search for a simple pattern. It takes time in proportion to the text, so it never has to give up.
import { createHash } from "node:crypto";
import type { Builder } from "../kernel/builder.js";
import type { Signature, Value, Variable } from "../kernel/nodes.js";
import { WORD, type CharSet } from "../regex/char-set.js";
import type { Regex } from "../regex/regex.js";
import { cannotFail, consumes, isMark, type Consuming, type Step } from "../regex/simple.js";
import { Subject } from "./regex-characters.js";
import { earliestStart, startFinder } from "./regex-starts.js";

type Run = Extract<Step, { kind: "run" }>;

function holds(k: Builder, subject: Subject, step: Step, at: Value): Value {
  if (step.kind === "start") return k.compare("eq", at, 0);
  if (step.kind === "end") return k.compare("le", subject.length, at);
  if (step.kind !== "peek") {
    const isBoundary = k.xor(subject.isAfter(at, WORD), subject.isBefore(at, WORD));
    return step.kind === "boundary" ? isBoundary : k.not(isBoundary);
  }
  const isThere = step.behind ? subject.isAfter(at, step.set) : subject.isBefore(at, step.set);
  return step.negate ? k.not(isThere) : isThere;
}

/** Takes at most `count` characters, and calls `onMiss` with whether one was not there. */
function take(
  k: Builder,
  subject: Subject,
  { set, count }: Consuming,
  at: Value,
  onMiss?: (isMissing: Value) => void,
): Value {
  const position = k.variable(at);
  const turn = (stop?: (isMissing: Value) => void): void => {
    const width = subject.widthAt(k.get(position), set);
    stop?.(k.compare("eq", width, 0));
    k.set(position, k.add(k.get(position), width));
  };
  if (count === 1) turn(onMiss);
  else k.range(0, count, 1, (_, { breakIf }) => turn(onMiss ?? breakIf));
  return k.get(position);
}

/** A later start that comes to the same run finds its end here, which is what keeps a search linear. */
function rememberedRun(
  k: Builder,
  subject: Subject,
  set: CharSet,
  at: Value,
  [start, end]: readonly Variable[],
): Value {
  k.when(k.or(k.compare("lt", at, k.get(start!)), k.compare("lt", k.get(end!), at)), () => {
    k.set(start!, at);
    k.set(end!, subject.endOfRun(at, set));
  });
  return k.get(end!);
}

function search(k: Builder, regex: Regex, subject: Subject, from: Value, spans: Value | undefined): Value {
  const steps = regex.steps!;
  const consuming = steps.filter(consumes);
  const isAnchored = regex.isSticky || steps.find((step) => !isMark(step))?.kind === "start";
  const isEndless = (step: Step): step is Run => step.kind === "run" && step.count === Infinity;
  // A start within the run that the pattern begins with fails as the start of that run did.
  const [first, second] = consuming;
  const isPlus =
    first?.kind !== "choose" &&
    first &&
    second?.set === first.set &&
    steps.indexOf(second) === steps.indexOf(first) + 1;
  const leading = [first, isPlus ? second : undefined].find((step) => step && isEndless(step));
  const mayRepeat = (step: Step, at: number): boolean =>
    isEndless(step) && !isAnchored && step !== leading && !cannotFail(steps.slice(at + 1));
  const memories = new Map(steps.filter(mayRepeat).map((step) => [step, [k.variable(-1), k.variable(-1)]]));
  const spanOf = (start: Value, end: Value): Value =>
    k.or(k.shl(k.min(start, subject.length), 32), k.min(end, subject.length));

  const next = k.variable(isAnchored ? from : earliestStart(k, subject, steps, from));
  const findStart = isAnchored ? () => from : startFinder(k, subject, steps);
  k.loop(({ breakIf, continueIf }) => {
    breakIf(k.compare("lt", subject.length, k.get(next)));
    const start = findStart(k.get(next));
    const failIf = isAnchored ? breakIf : continueIf;
    k.set(next, k.add(start, k.max(subject.widthAt(start, subject.everything), 1)));
    const opened = new Map<number, Value>();
    let at = start;
    for (const step of steps) {
      if (isEndless(step)) {
        const memory = memories.get(step);
        // From the start of the match, a leading run need not wait for the width of its first character.
        const runStart = step === leading ? start : at;
        const end = memory ? rememberedRun(k, subject, step.set, at, memory) : subject.endOfRun(runStart, step.set);
        if (step === leading) k.set(next, k.max(k.get(next), end));
        if (step.spare) failIf(k.compare("lt", k.sub(end, step.spare), at));
        at = step.spare ? k.sub(end, step.spare) : end;
      } else if (step.kind === "choose") {
        const width = subject.wordAt(at, step.words);
        failIf(k.compare("eq", width, 0));
        at = k.add(at, width);
      } else if (consumes(step)) at = take(k, subject, step, at, (step as Step).kind === "take" ? failIf : undefined);
      else if (step.kind === "open") opened.set(step.index, at);
      else if (step.kind !== "close") failIf(k.not(holds(k, subject, step, at)));
      else if (spans) k.store(spans, step.index, spanOf(opened.get(step.index)!, at));
    }
    k.return(spanOf(start, at));
  });
  return k.i64(-1);
}

/** The span of the first match from a position on. Those of its groups go to `spans`, from the second entry on. */
export function searchBySteps(
  k: Builder,
  regex: Regex,
  address: Value,
  length: Value,
  from: Value,
  spans?: Value,
): Value {
  const name = `${spans ? "capture" : "find"}_${createHash("sha256").update(JSON.stringify(regex.text)).digest("hex").slice(0, 24)}`;
  const signature: Signature = { name, parameters: ["i64", "i64", "i64", "i64"], result: "i64" };
  k.module.define(signature, false, (k, [address, length, from, target]) =>
    search(k, regex, new Subject(k, address, length, regex.isUnicode), from, spans && target),
  );
  return k.call(signature, address, length, from, spans ?? 0);
}
