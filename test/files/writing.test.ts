// These share one artifact, which each test file would have to build for itself.
import "./writing/formats.js";
import "./writing/printing.js";
import "./writing/progress.js";
import "./writing/targets.js";
