// Chooses which C++ files are compiled as one. Most of a file's time goes to the templates and inline functions of its
// headers, which its neighbours need too.

const DECLARED = /(?<![\w:])[A-Za-z]\w*(?=\(|\[|;| =| ?\{| : | final\b)/g;
const NO_NAMES = new Set(["namespace", "const", "noexcept", "static_assert", "sizeof", "alignas", "target", "final"]);
const CHANGES_WHAT_FOLLOWS = /^(#define|#pragma GCC|using namespace) .*/gm;

/** The names that text declares at the margin, where clang-format puts all that is in no class or function. */
function declaredNames(text) {
  const heads = text.match(/^[\w[].*?( =| \{|$)/gm) ?? [];
  return heads.flatMap((head) => head.match(DECLARED) ?? []).filter((name) => !NO_NAMES.has(name));
}

const declaredIn = new Map();

function namesOf(file, texts) {
  for (const text of texts) if (!declaredIn.has(text)) declaredIn.set(text, declaredNames(text));
  const [own] = texts;
  const hidden =
    own.match(/^namespace \{$[^]*?^\} +\/\/ namespace$|^(static|using(?! namespace)|constexpr|struct|class) .*/gm) ??
    [];
  return {
    file,
    directives: String(own.match(CHANGES_WHAT_FOLLOWS)),
    hidden: declaredNames(hidden.join("\n")),
    seen: new Set(texts.flatMap((text) => declaredIn.get(text))),
  };
}

/** A private name of one file must not clash with, or overload, any that the other sees. */
const disturbs = (a, b) => a.directives !== b.directives || a.hidden.some((name) => b.seen.has(name));

/** Lists of at most `most` files that mean the same together as alone. `textsOf` gives a file and then its headers. */
export function batchesOf(files, textsOf, most) {
  const batches = [];
  for (const next of files.map((file) => namesOf(file, textsOf(file)))) {
    const suits = (batch) => batch.length < most && !batch.some((each) => disturbs(each, next) || disturbs(next, each));
    const batch = batches.find(suits);
    if (batch) batch.push(next);
    else batches.push([next]);
  }
  return batches.map((batch) => batch.map(({ file }) => file));
}
