// Why a run failed: who waits for whom, what lies unread, and what a program wrote.
import { arrow } from "./chart.js";
import { byId, clipped, fill, grouped, html, listItems, svg } from "./dom.js";

function waitGraph(roles, waits) {
  const shown = [...new Set(waits.flatMap(({ role, awaited }) => [role, ...awaited]))];
  const [rx, ry] = [Math.max(170, shown.length * 32), shown.length < 3 ? 0 : Math.max(70, shown.length * 20)];
  const [width, height] = [2 * rx + 130, 2 * ry + 60];
  const at = (role) => {
    const angle = Math.PI + (2 * Math.PI * shown.indexOf(role)) / shown.length;
    return [width / 2 + rx * Math.cos(angle), height / 2 + ry * Math.sin(angle)];
  };
  const arrows = waits.flatMap(({ role, awaited }) => awaited.map((other) => {
    const [[x1, y1], [x2, y2]] = [at(role), at(other)];
    const length = Math.hypot(x2 - x1, y2 - y1) || 1;
    const [dx, dy] = [(x2 - x1) / length, (y2 - y1) / length];
    // Each arrow keeps to its right, so that two roles which wait for each other show two.
    const gap = Math.min(62 / Math.abs(dx), 26 / Math.abs(dy));
    return arrow([x1 - 7 * dy, y1 + 7 * dx], [x2 - 7 * dy, y2 + 7 * dx], "wrong", gap);
  }));
  const boxes = shown.map((role) => {
    const [x, y] = at(role);
    const waiting = waits.some((wait) => wait.role === role);
    return svg("g", { class: waiting ? "waiting" : "" },
      svg("rect", { x: x - 58, y: y - 20, width: 116, height: 40, rx: 6 }),
      svg("text", { x, y: y - 3, "font-weight": 700 }, clipped(roles[role], 14)),
      svg("text", { x, y: y + 13 }, waiting ? "waits" : "has stopped"));
  });
  return html("div", { class: "waits" }, svg("svg", { width, height }, ...arrows, ...boxes));
}

function waitWords({ roles, transitions }, { role, awaited, expected }) {
  const messages = new Set(expected.map((id) => `${transitions[id].text} from ${roles[transitions[id].from]}`));
  if (messages.size > 0) return `${roles[role]} waits for ${[...messages].join(" or ")}`;
  if (awaited.length === 0) return `${roles[role]} has not finished`;
  return `${roles[role]} waits for a message from ${awaited.map((other) => roles[other]).join(" or ")}`;
}

function unreadWords(roles, { from, to, text, count }) {
  const behind = count > 1 ? `, with ${count - 1} more behind it` : "";
  return `${roles[to]} never reads ${text} from ${roles[from]}${behind}`;
}

export function showFailure(data) {
  const { kind, waits, unread, stderr, pending } = data.failure;
  const lines = [...waits.map((wait) => waitWords(data, wait)), ...unread.map((each) => unreadWords(data.roles, each))];
  const parts = [];
  if (data.cause) {
    const { sessions, place, lines: logLines } = data.cause;
    parts.push(html("p", { id: "example" }, sessions > 1 ? `This is the shortest of ${grouped(sessions)} sessions that fail so: ` : "This is ",
      `${place}. Its events stand at `, html("code", {}, logLines), "."));
  }
  if (lines.length > 0) {
    parts.push(html("h2", {}, "Who waits for whom"),
      kind === "violation" && html("p", {}, "Left to go on after the wrong event, the run ends in a deadlock."),
      html("div", { class: "pair" }, waits.length > 0 && waitGraph(data.roles, waits),
        html("ul", {}, ...listItems(lines, (line) => [line]))));
  }
  if (pending) parts.push(html("h3", {}, "The program's output after its last whole line"), html("pre", {}, pending));
  if (stderr) parts.push(html("h3", {}, "The program's standard error"), html("pre", { id: "stderr" }, stderr));
  fill("failure", ...parts);
  byId("failure").hidden = parts.length === 0;
}
