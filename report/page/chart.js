// A message sequence chart with one row for each event, so that a message slopes from its send to its receive.
import { clipped, reveal, svg } from "./dom.js";
import { actorOf, messagesOf, sentence } from "./run.js";

const ROW = 28;
const GUTTER = 46;
const LETTER = 7.3;

/** A line that stops `gap` short of its end, with a head there. */
export function arrow([x1, y1], [x2, y2], kind, gap) {
  const angle = Math.atan2(y2 - y1, x2 - x1);
  const [x, y] = [x2 - gap * Math.cos(angle), y2 - gap * Math.sin(angle)];
  const transform = `translate(${x} ${y}) rotate(${(angle * 180) / Math.PI})`;
  return svg("g", {}, svg("path", { class: `arrow ${kind}`, d: `M${x1} ${y1}L${x} ${y}` }),
    svg("path", { class: `tip ${kind}`, d: "M1 0L-8 -4L-8 4Z", transform }));
}

function laneHeads(roles, lanes, { width, pitch, x, viewer }) {
  const box = Math.min(pitch - 6, 150);
  return svg("svg", { class: "lanes", width, height: 38 }, ...lanes.map((role) =>
    svg("g", { class: role === viewer ? "viewer" : "" }, svg("title", {}, roles[role]),
      svg("rect", { x: x(role) - box / 2, y: 7, width: box, height: 26, rx: 5 }),
      svg("text", { x: x(role), y: 24 }, clipped(roles[role], Math.floor(box / 7.5))))));
}

function messageArrow(message, wrong, { x, y, height, viewer }) {
  const { from, to, sent, received } = message;
  const kind = wrong >= 0 && (sent === wrong || received === wrong) ? "wrong" : "";
  const start = [x(from), sent < 0 ? 0 : y(sent)];
  if (message.lost) return arrow(start, [x(to), Math.max(y(received), start[1] + ROW / 2)], `unread ${kind}`, 26);
  if (received !== Infinity) return arrow(start, [x(to), y(received)], kind, to === viewer ? 14 : 9);
  // It stops well short of the lane that it never reaches.
  return arrow(start, [x(to), Math.min(start[1] + ROW * 5, height - 14)], `unread ${kind}`, 26);
}

/** The label goes on the side away from the arrow, if it fits there. */
function eventLabel(event, text, { x, width }, at) {
  const here = x(actorOf(event));
  const room = { left: here - GUTTER - 14, right: width - here - 18 };
  let side = x(event.send ? event.to : event.from) > here ? "left" : "right";
  const other = side === "left" ? "right" : "left";
  const crowded = room[side] < text.length * LETTER && room[other] > room[side];
  if (crowded) side = other;
  const place = side === "left" ? { x: here - 15, "text-anchor": "end" } : { x: here + 15 };
  const lift = crowded ? (event.send ? -7 : 7) : 0;
  return svg("text", { class: "label", y: at + 4 + lift, ...place }, clipped(text, Math.floor(room[side] / LETTER)));
}

function eventPoint(roles, event, { index, number, isWrong, rank }, layout) {
  const [cx, cy] = [layout.x(actorOf(event)), layout.y(index)];
  return svg("g", { class: `event ${event.send ? "send" : event.timeout ? "timeout" : "receive"}${isWrong ? " wrong" : ""}`, "data-index": index },
    svg("title", {}, sentence(roles, event)),
    svg("text", { class: rank ? "number rank" : "number", x: GUTTER - 2, y: cy + 4 }, rank ? `[${rank}]` : number),
    rank && svg("rect", { class: "seen", x: cx - 11, y: cy - 11, width: 22, height: 22, rx: 3 }),
    svg("circle", { cx, cy, r: isWrong ? 8 : 5 }),
    isWrong && svg("path", { class: "cross", d: `M${cx - 4} ${cy - 4}l8 8m0 -8l-8 8` }),
    event.timeout && !isWrong && svg("path", { class: "slash", d: `M${cx - 5} ${cy + 5}l10 -10` }),
    eventLabel(event, event.branch ? `${event.text} [${event.branch}]` : event.text, layout, cy));
}

/**
 * Draws `run` into `box`, and returns a function that shows it as it is after a number of events.
 * `wrong` is the index of the failing event. `rows` places the events, and `ranks` numbers those of `viewer`'s view.
 */
export function drawChart(box, roles, run, { lanes = [...roles.keys()], wrong = -1, rows, ranks, viewer } = {}) {
  const { events } = run;
  const available = box.clientWidth - 16;
  const pitch = Math.max(66, Math.min(260, (available - GUTTER) / lanes.length));
  const width = Math.max(available, GUTTER + pitch * lanes.length);
  const left = GUTTER + (width - GUTTER - pitch * lanes.length) / 2;
  const x = (role) => left + pitch * (lanes.indexOf(role) + 0.5);
  const y = (index) => ROW * ((rows?.[index] ?? index) + 0.8);
  // A wrong send is never received, and its arrow needs room to slope away.
  const height = y(events.length - 1) + ROW * (events[wrong]?.send ? 2.1 : 1.1);
  const layout = { width, height, pitch, x, y, viewer };

  const body = svg("svg", { width, height });
  const cursor = svg("rect", { class: "cursor", x: 1, width: width - 2, height: ROW, rx: 4, visibility: "hidden" });
  const veil = svg("rect", { class: "veil", width, height: 0 });
  if (viewer !== undefined) body.append(svg("rect", { class: "view-lane", x: x(viewer) - 15, width: 30, height }));
  if (wrong >= 0) body.append(svg("rect", { class: "wrong-row", y: y(wrong) - ROW / 2, width, height: ROW }));
  body.append(cursor, ...lanes.map((role) => svg("path", { class: "lifeline", d: `M${x(role)} 0V${height}` })));
  for (const message of messagesOf(run)) {
    if (message.sent >= 0 || message.received !== Infinity) body.append(messageArrow(message, wrong, layout));
  }
  const points = events.map((event, index) => {
    const number = ranks ? "" : String(run.start + index);
    return eventPoint(roles, event, { index, number, isWrong: index === wrong, rank: ranks?.get(index) }, layout);
  });
  body.append(...points, veil);
  box.replaceChildren(laneHeads(roles, lanes, layout), body);

  return (step) => {
    const edge = step === 0 ? 0 : y(step - 1) + ROW / 2 + 1;
    cursor.setAttribute("y", edge - ROW - 1);
    cursor.setAttribute("visibility", step === 0 || step - 1 === wrong ? "hidden" : "visible");
    veil.setAttribute("y", edge);
    veil.setAttribute("height", step === events.length ? 0 : height - edge);
    if (step - 1 === wrong) {
      box.scrollTop = box.scrollHeight;
      for (const offending of body.querySelectorAll(".arrow.wrong")) reveal(box, offending.parentNode, "sideways");
    }
    if (points.length > 0) reveal(box, points[Math.max(step - 1, 0)].querySelector("circle"));
  };
}
