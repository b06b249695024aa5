// One project serves all of these, as loading it is most of their cost.
import "./text.js";
import "./lines.js";
import "./page.js";
