// What would help: a checked repair with its diff, or only words.
import { fill, html } from "./dom.js";

export function showAdvice({ lead, sentences, diff }) {
  const kinds = { "+": "added", "-": "removed" };
  const lines = diff.split("\n").slice(2, -1).map((line) => html("div", { class: kinds[line[0]] ?? "kept" }, line));
  fill("advice", html("h2", {}, "What would help"), html("p", { class: "advice" }, lead),
    ...sentences.map((sentence) => html("p", {}, sentence)),
    lines.length > 0 && html("pre", { class: "diff", tabindex: 0 }, ...lines));
}
