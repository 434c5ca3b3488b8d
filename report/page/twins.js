// The two runs that a role cannot tell apart, with the events of its view level with each other.
import { drawChart } from "./chart.js";
import { fill, html } from "./dom.js";
import { actorOf } from "./run.js";

/** Pairs of indices: the role's events in the two runs, for as long as they are alike. */
function commonView(role, runs) {
  if (runs.some((run) => run.start > 0)) return [];
  const [a, b] = runs.map(({ events }) => [...events.keys()].filter((index) => actorOf(events[index]) === role));
  const pairs = [];
  for (let i = 0; i < Math.min(a.length, b.length); i++) {
    const [x, y] = [runs[0].events[a[i]], runs[1].events[b[i]]];
    if (x.from !== y.from || x.to !== y.to || x.text !== y.text) break;
    pairs.push([a[i], b[i]]);
  }
  return pairs;
}

function levelRows(runs, pairs) {
  const rows = [[], []];
  const extend = (side, end) => {
    while (rows[side].length < end) rows[side].push((rows[side].at(-1) ?? -1) + 1);
  };
  for (const pair of pairs) {
    pair.forEach((index, side) => extend(side, index + 1));
    const level = Math.max(rows[0].at(-1), rows[1].at(-1));
    pair.forEach((index, side) => (rows[side][index] = level));
  }
  runs.forEach((run, side) => extend(side, run.events.length));
  return rows;
}

export function showTwins(roles, violation) {
  const { role, runA, runB } = violation;
  const name = roles[role];
  const runs = [runA, runB];
  const boxes = runs.map(() => html("div", { class: "scroller", tabindex: 0 }));
  const pairs = commonView(role, runs);
  const lead = pairs.length === 0 ? "" : pairs.length === 1
    ? ` ${name} has seen nothing before the boxed event [1], which is right in the first run and wrong in the second.`
    : ` The boxed events [1] to [${pairs.length}] are all that ${name} sees and does. They are the same in both runs,
        yet the last is right in the first run and wrong in the second.`;
  fill("twins", html("h2", {}, `Two runs that look the same to ${name}`), html("p", {}, violation.fork + lead),
    html("div", { class: "pair" },
      html("h3", { class: "right" }, `✓ First run: ${name} ${violation.dutyA}`),
      html("h3", { class: "wrong" }, `✕ Second run: ${name} ${violation.dutyB}`), ...boxes),
    html("p", { class: "hint" }, "Time runs down. ● send, ○ receive, ⊘ time-out; a dashed arrow is still on its way."));

  const active = new Set(runs.flatMap(({ events, inFlight }) => [...events, ...inFlight].flatMap((e) => [e.from, e.to])));
  const lanes = [...roles.keys()].filter((each) => active.has(each));
  const rows = levelRows(runs, pairs);
  runs.forEach((run, side) => {
    const ranks = new Map(pairs.map((pair, index) => [pair[side], index + 1]));
    const wrong = run === runB ? run.events.length - 1 : -1;
    drawChart(boxes[side], roles, run, { lanes, wrong, rows: rows[side], ranks, viewer: role });
    boxes[side].scrollTop = boxes[side].scrollHeight;
    boxes[side].onscroll = () => boxes[1 - side].scrollTo(boxes[side].scrollLeft, boxes[side].scrollTop);
  });
}
