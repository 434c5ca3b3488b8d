// Users' text enters the document only through these, as text nodes, and is never parsed as markup.

function filled(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children.filter(Boolean));
  return node;
}

export function html(tag, attributes = {}, ...children) {
  return filled(document.createElement(tag), attributes, children);
}

export function svg(tag, attributes = {}, ...children) {
  return filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

export function byId(id) {
  return document.getElementById(id);
}

/** Fills one of the page's sections, and shows it. */
export function fill(id, ...children) {
  byId(id).replaceChildren(...children.filter(Boolean));
  byId(id).hidden = false;
}

export function clipped(text, length) {
  const letters = [...text];
  return letters.length > length ? letters.slice(0, length - 1).join("") + "…" : text;
}

export function grouped(number) {
  return number.toLocaleString("en");
}

/** The first few of `items` as list items, and the number of the rest. */
export function listItems(items, toChildren, most = 40) {
  const rows = items.slice(0, most).map((item) => html("li", {}, ...toChildren(item)));
  if (items.length > most) rows.push(html("li", { class: "hint" }, `and ${grouped(items.length - most)} more`));
  return rows;
}

/** Scrolls `box`, and not the page, until `node` is in sight. */
export function reveal(box, node, directions = "all") {
  const outer = box.getBoundingClientRect();
  const inner = node.getBoundingClientRect();
  if (directions === "all" && (inner.top < outer.top + 44 || inner.bottom > outer.bottom - 12)) {
    box.scrollTop += inner.top - outer.top - outer.height / 2;
  }
  if (inner.width < outer.width && (inner.left < outer.left || inner.right > outer.right)) {
    box.scrollLeft += inner.left - outer.left - (outer.width - inner.width) / 2;
  }
}
