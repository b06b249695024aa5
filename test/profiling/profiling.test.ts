// One file, so that they share an artifact.
import "./profiles.js";
import "./traces.js";
import "./command.js";
