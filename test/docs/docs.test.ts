import "./links.js";
import "./snippets.js";
