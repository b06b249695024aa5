// The pseudo-text grammar of the TPC-H specification, clause 4.2.2.14, with the weights that its dbgen tool uses.
import type { Random } from "../../data/random.js";
import { words } from "./vocabulary.js";

/** Repeats each word as often as its weight, so that a uniform pick is a weighted one. */
function weighted(wordsByWeight: Readonly<Record<number, string>>): string[] {
  return Object.entries(wordsByWeight).flatMap(([weight, list]) =>
    words(list).flatMap((word) => new Array<string>(Number(weight)).fill(word)),
  );
}

const NOUNS = weighted({
  40: "accounts deposits packages requests",
  20: "foxes ideas instructions pinto_beans theodolites",
  10: "asymptotes dependencies excuses platelets",
  5: "courts dolphins",
  1: `attainments braids decoys depths dinos dugouts epitaphs escapades forges frays frets gifts grouches
      hockey_players multipliers notornis orbits pains patterns pearls realms sauternes sentiments sheaves somas
      Tiresias tithes warhorses warthogs waters`,
});

const VERBS = weighted({
  20: "are cajole haggle sleep wake",
  10: "boost nag use",
  5: "affix detect integrate",
  1: `believe breach dazzle doubt doze eat engage grow hang hinder impress kindle lose maintain mold nod play poach
      print promise run serve snooze solve sublate thrash unwind was x-ray`,
});

const ADJECTIVES = weighted({
  50: "regular",
  40: "final ironic",
  30: "even",
  20: "bold express pending special unusual",
  10: "silent",
  1: `blithe brave busy careful close daring dogged enticing fluffy furious idle permanent quick quiet ruthless slow
      sly stealthy thin`,
});

const ADVERBS = weighted({
  50: "carefully furiously slyly",
  40: "blithely",
  30: "quickly",
  20: "fluffily",
  1: `always boldly bravely busily closely daringly doggedly enticingly evenly finally idly ironically never
      permanently quietly regularly ruthlessly silently slowly sometimes stealthily thinly`,
});

const PREPOSITIONS = weighted({
  50: "about above according_to across after",
  40: "against along",
  30: "alongside_of among",
  20: "around",
  10: "at",
  1: `atop before behind beneath beside besides between beyond by despite during except for from in_place_of inside
      instead_of into near of on outside over past since through throughout to toward under until up upon with
      within without`,
});

const AUXILIARIES = words(`
  can could could_have_to do may might must must_have_to need_to ought_to shall shall_have_to should should_have_to
  try_to will will_have_to would
`);

const TERMINATORS = weighted({ 50: ".", 1: "; : ? ! --" });

function nounPhrase(random: Random): string {
  const form = random.between(1, 9);
  const noun = random.pick(NOUNS);
  if (form === 1) return noun;
  const described = `${random.pick(ADJECTIVES)} ${noun}`;
  if (form <= 3) return described;
  return form === 4 ? `${random.pick(ADJECTIVES)}, ${described}` : `${random.pick(ADVERBS)} ${described}`;
}

function verbPhrase(random: Random): string {
  const form = random.between(1, 72);
  const verb = form <= 2 ? `${random.pick(AUXILIARIES)} ${random.pick(VERBS)}` : random.pick(VERBS);
  return form === 1 || form > 32 ? `${verb} ${random.pick(ADVERBS)}` : verb;
}

function prepositionalPhrase(random: Random): string {
  return `${random.pick(PREPOSITIONS)} the ${nounPhrase(random)}`;
}

const COMMON_SENTENCES = [
  [nounPhrase, verbPhrase],
  [nounPhrase, verbPhrase, prepositionalPhrase],
  [nounPhrase, verbPhrase, nounPhrase],
];

const SENTENCES = [
  ...COMMON_SENTENCES.flatMap((form) => [form, form, form]),
  [nounPhrase, prepositionalPhrase, verbPhrase, nounPhrase],
  [nounPhrase, prepositionalPhrase, verbPhrase, prepositionalPhrase],
];

export function sentence(random: Random): string {
  const phrases = random.pick(SENTENCES).map((phrase) => phrase(random));
  return phrases.join(" ") + random.pick(TERMINATORS);
}
