// The protocol's files, with a note beside each line that is involved.
import { fill, html, reveal } from "./dom.js";

const MOST_LINES = 3000;
const CONTEXT = 5;

/**
 * `marks` are objects with a file, a line and a note. Of a long file only the start and the marked parts are shown.
 * Returns a function that points at the line of a transition.
 */
export function showSource(sources, marks) {
  const notes = new Map();
  for (const { file, line, note } of marks) {
    notes.set(`${file} ${line}`, (notes.get(`${file} ${line}`) ?? new Set()).add(note));
  }
  const rows = new Map();
  const parts = sources.flatMap(({ name, text, firstLine }, file) => {
    const listing = html("div", { class: "listing scroller", tabindex: 0 });
    let skipping = false;
    text.trimEnd().split("\n").forEach((content, index) => {
      const line = firstLine + index;
      let wanted = index < MOST_LINES;
      for (let near = line - CONTEXT; near <= line + CONTEXT; near++) wanted ||= notes.has(`${file} ${near}`);
      if (!wanted && !skipping) listing.append(html("div", { class: "line hint" }, "(lines left out)"));
      skipping = !wanted;
      if (skipping) return;
      const row = html("div", { class: "line", "data-line": line }, content);
      if (notes.has(`${file} ${line}`)) {
        row.classList.add("marked");
        row.dataset.note = [...notes.get(`${file} ${line}`)].join(", ");
      }
      rows.set(`${file} ${line}`, row);
      listing.append(row);
    });
    return [html("p", { class: "hint" }, name), listing];
  });
  fill("source", html("h2", {}, "The protocol"), ...parts);
  for (const part of parts) {
    const marked = part.querySelector(".marked");
    if (marked) reveal(part, marked);
  }

  let current;
  return (transition) => {
    current?.classList.remove("current");
    current = transition && rows.get(`${transition.file} ${transition.line}`);
    current?.classList.add("current");
    if (current) reveal(current.parentElement, current);
  };
}
