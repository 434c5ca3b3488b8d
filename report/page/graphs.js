// The drawings that Graphviz laid out: each role's machine, and the protocol with its coverage.
import { fill, grouped, html, listItems, reveal, svg } from "./dom.js";

const SHAPES = new Set(["svg", "g", "path", "polygon", "ellipse", "text"]);
const GEOMETRY = ["viewBox", "width", "height", "transform", "class", "d", "points", "cx", "cy", "rx", "ry", "x", "y",
  "text-anchor", "font-size"];

/** Only shapes and their geometry are copied, so no link, script or colour comes along. */
function copyShapes(source) {
  const copy = svg(source.localName);
  for (const name of GEOMETRY) if (source.hasAttribute(name)) copy.setAttribute(name, source.getAttribute(name));
  if (source.id) copy.dataset.id = source.id;
  if (source.localName === "text") copy.textContent = source.textContent.replaceAll("\u00a0", " ");
  for (const child of source.children) {
    const isBackdrop = child.localName === "polygon" && source.matches(".graph");
    if (child.localName === "title") copy.dataset.name = child.textContent;
    else if (SHAPES.has(child.localName) && !isBackdrop ) copy.append(copyShapes(child));
  }
  return copy;
}

function drawingOf(drawing) {
  const parsed = new DOMParser().parseFromString(drawing.svg, "image/svg+xml");
  if (parsed.querySelector("parsererror")) return html("p", { class: "notice" }, "Graphviz's drawing cannot be read.");
  const picture = copyShapes(parsed.documentElement);
  // A wide drawing shrinks a little before it has to be scrolled.
  const { width, height } = picture.viewBox.baseVal;
  picture.style.cssText = `height: auto; max-width: 100%; min-width: ${width}px`;
  picture.setAttribute("width", width * 1.2);
  picture.setAttribute("height", height * 1.2);
  return html("div", { class: "drawing" }, picture);
}

function stateWords({ states, hasLeft }, { hasBranches }) {
  if (states.length === 0) return "";
  const isSeveral = hasBranches && states.length > 1;
  const where = states.length > 6 ? `in ${isSeveral ? "" : "one of "}${grouped(states.length)} states`
    : isSeveral ? `in states ${states.join(", ")}` : `in state ${states.join(" or ")}`;
  return hasLeft ? `✕ has left its machine ${where}` : where;
}

/** Returns a function that marks, by role, the states that it may be in. */
export function showMachines({ roles, machines }) {
  const cards = machines.map((machine, role) => html("div", { class: "card" },
    html("h3", {}, roles[role], html("span", { class: "hint" }, machine.svg ? "" : "not drawn")),
    machine.svg && drawingOf(machine)));
  const reasons = [...new Set(machines.map((machine) => machine.missing).filter(Boolean))];
  const notices = reasons.map((reason) => {
    const names = roles.filter((_, role) => machines[role].missing === reason);
    return html("p", { class: "notice" }, names.length < roles.length && `${names.join(", ")}: `, reason);
  });
  fill("machines", html("h2", {}, "Each role's machine"), ...notices, html("div", { class: "cards" }, ...cards),
    machines.some((machine) => machine.svg) && html("p", { class: "hint" },
      "A role may stop in a double ring. During a run, a filled circle marks where it is.",
      machines.some((machine) => machine.hasBranches) && " In a par, each branch has one, and so has the state after it."));

  return (places, actor) => cards.forEach((card, role) => {
    card.classList.toggle("acting", role === actor);
    if (!machines[role].states) return;
    card.classList.toggle("lost", places[role].hasLeft);
    card.querySelector(".hint").textContent = stateWords(places[role], machines[role]);
    const names = new Set(places[role].states.map((state) => `s${state}`));
    for (const node of card.querySelectorAll(".node")) node.classList.toggle("current", names.has(node.dataset.name));
    const current = card.querySelector(".current");
    if (current) reveal(card.querySelector(".drawing"), current);
  });
}

export function showCoverage({ roles, transitions, covered, graph }) {
  const missed = transitions.filter(({ hidden }, id) => !hidden && !covered[id]);
  const total = transitions.filter(({ hidden }) => !hidden).length;
  const drawing = graph.svg ? drawingOf(graph) : html("p", { class: "notice" }, graph.missing);
  for (const edge of drawing.querySelectorAll('.edge[data-id^="t"]')) {
    const id = Number(edge.dataset.id.slice(1));
    if (covered[id] || !transitions[id].hidden) edge.classList.add(covered[id] ? "taken" : "missed");
  }
  const count = `${grouped(total - missed.length)} of ${grouped(total)}`;
  fill("coverage", html("h2", {}, `Coverage: ${count} transitions taken`),
    graph.svg && html("p", { class: "hint" }, "Some run took each solid arrow. No run took a dashed one."), drawing,
    missed.length > 0 && html("h3", {}, "Never taken"),
    missed.length > 0 && html("ul", {}, ...listItems(missed, ({ from, to, text, twin, line }) =>
      [`${roles[from]} → ${roles[to]}: `, html("code", {}, text), twin && ` (${roles[to]} gives up)`,
        html("span", { class: "hint" }, ` line ${line}`)], 10)));
}
