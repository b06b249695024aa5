// These share one artifact.
import "./choices.js";
import "./control.js";
