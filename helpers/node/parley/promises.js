// `parley` with promises: several tasks may await `receive` at once, and handlers can be registered by label.
// parley hears that the role waits only when the event loop has nothing else to do, so a run depends on the seed alone.
"use strict";
const blocking = require("../parley.js");

const { Stop, Timeout, choose, send, sendTyped } = blocking;
const { ask, serve } = blocking[Symbol.for("parley.link")];

/** The waits, the handlers and the unfinished work of the run that is going on. */
let current = null;

function inRun() {
  if (current === null) throw new Error('this works only inside the run of "parley/promises"');
  return current;
}

function hears(wait, sender) {
  return wait.names.length === 0 || wait.names.some((name) => sender === name || sender.startsWith(`${name}[`));
}

/** As the blocking one. A message goes to the oldest wait that accepts it, and otherwise to its label's handler. */
function receive(...senders) {
  const { waits, now } = inRun();
  const names = senders.flat();
  const { mayEnd, only, timeoutMs } = typeof names.at(-1) === "object" ? names.pop() : {};
  const deadline = timeoutMs === undefined ? undefined : now() + timeoutMs;
  return new Promise((resolve, reject) => waits.add({ names, mayEnd, only, deadline, resolve, reject }));
}

/** For this run, calls `handler`, which may be async, with each such message that no `receive` takes. */
function on(label, handler) {
  inRun().handlers.set(label, handler);
}

/** Removes one handler, or all. The role is done when its function has returned and no handler is left. */
function off(label) {
  if (label === undefined) inRun().handlers.clear();
  else inRun().handlers.delete(label);
}

async function begin(run, work) {
  run.unfinished++;
  try {
    await work();
  } catch (error) {
    if (!(error instanceof Stop)) {
      console.error(error);
      process.exit(1);
    }
  }
  run.unfinished--;
}

/** Node.js says `beforeExit` when no task, timer or I/O is left, and says it again only if there has been some since. */
function idleness() {
  return new Promise((resolve) => {
    process.once("beforeExit", resolve);
    setImmediate(() => {});
  });
}

/** Where time is real, only the first to end can be given up. */
function timedWaits({ waits, isLive }) {
  const timed = [...waits].filter((wait) => wait.deadline !== undefined).sort((a, b) => a.deadline - b.deadline);
  return isLive ? timed.slice(0, 1) : timed;
}

function requestOf(run) {
  const waits = [...run.waits];
  const hasHandlers = run.handlers.size > 0;
  const request = { type: "receive", may_end: waits.every((wait) => wait.mayEnd) && (hasHandlers || waits.length > 0) };
  if (!hasHandlers && waits.every((wait) => wait.names.length > 0)) request.from = waits.flatMap((wait) => wait.names);
  const timed = timedWaits(run);
  if (timed.length === 0) return request;
  request.timeout = timed.flatMap((wait) => (wait.names.length > 0 ? wait.names : run.others));
  return { ...request, seconds: Math.max(0, timed[0].deadline - run.now()) / 1000 };
}

function handOut(run, { from, label, values }) {
  const message = { from, label, values };
  const wait = [...run.waits].find((each) => hears(each, from) && (!each.only || each.only(message)));
  const handler = run.handlers.get(label);
  if (run.waits.delete(wait)) wait.resolve(message);
  else if (handler) begin(run, () => handler(message));
  return wait !== undefined || handler !== undefined;
}

function listen(run) {
  let answer = ask(requestOf(run));
  while (answer.type === "message" && !handOut(run, answer)) answer = ask({ type: "defer" });
  if (answer.type !== "timeout") return;
  const wait = timedWaits(run).find((each) => hears(each, answer.from));
  run.waits.delete(wait);
  wait.reject(new Timeout(answer.from));
}

/**
 * Calls `role({ role, roles, seed })` once for each run, until parley has no more. The waits of a run that is over are
 * never settled.
 */
function run(role) {
  return serve(role, async (start, { isLive, others }) => {
    const now = isLive ? () => performance.now() : () => 0;
    const own = (current = { waits: new Set(), handlers: new Map(), unfinished: 0, isLive, others, now });
    begin(own, () => role(start));
    for (await idleness(); own.unfinished > 0 || own.handlers.size > 0; await idleness()) listen(own);
  });
}

module.exports = { Stop, Timeout, choose, off, on, receive, run, send, sendTyped };
