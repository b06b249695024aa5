import { c, plugin } from "fuseq";

// On Debian, libstemmer.a is in the package libstemmer-dev.
const snowball = plugin("./stem.c", "stemmer");
const english = snowball.state("stemmer_new", "stemmer_delete", ["english"]);

/** The Snowball stem of an English word in lower case. */
export const stem = snowball.function("stemmer_stem", [english, c.string], c.string);
