// `parley` with promises: several tasks may await `receive` at once, and handlers can be registered by label.
// parley hears that the role waits only when the event loop has nothing else to do, so a run depends on the seed alone.
"use strict";
const blocking = require("../parley.js");
const { Timers, takeOverTimers } = require("./timers.js");

const { Stop, Timeout, choose } = blocking;
const { ask, serve } = blocking[Symbol.for("parley.link")];

/** The waits, the handlers and the unfinished work of the run that is going on. */
let current = null;
takeOverTimers(() => current?.timers);

// A timer that is set again and again, such as a heartbeat, must not keep the role from listening.
const MOST_RACES_IN_A_ROW = 20;
const MOST_TIMERS_IN_A_ROW = 200;
const MOST_LIVE_MS_ASLEEP = 2000;

function inRun() {
  if (current === null) throw new Error('this works only inside the run of "parley/promises"');
  return current;
}

function noteProgress(run) {
  run.fired = 0;
  run.lastProgress = performance.now();
}

function send(...message) {
  blocking.send(...message);
  noteProgress(inRun());
}

function sendTyped(...message) {
  blocking.sendTyped(...message);
  noteProgress(inRun());
}

function hears(wait, sender) {
  return wait.names.length === 0 || wait.names.some((name) => sender === name || sender.startsWith(`${name}[`));
}

/** As the blocking one. A message goes to the oldest wait that accepts it, and otherwise to its label's handler. */
function receive(...senders) {
  const { waits, timers } = inRun();
  const names = senders.flat();
  const { mayEnd, only, timeoutMs } = typeof names.at(-1) === "object" ? names.pop() : {};
  const deadline = timeoutMs === undefined ? undefined : timers.now() + timeoutMs;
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

/** Node.js says `beforeExit` when no task or I/O is left, and says it again only if there has been some since. */
function idleness() {
  return new Promise((resolve) => {
    process.once("beforeExit", resolve);
    setImmediate(() => {});
  });
}

function requestOf(run, timed, racing) {
  const waits = [...run.waits];
  const hasHandlers = run.handlers.size > 0;
  const request = { type: "receive", may_end: waits.every((wait) => wait.mayEnd) && (hasHandlers || waits.length > 0) };
  if (!hasHandlers && waits.every((wait) => wait.names.length > 0)) request.from = waits.flatMap((wait) => wait.names);
  const secondsTo = (end) => Math.max(0, end - run.timers.now()) / 1000;
  if (timed.length > 0) {
    const timeout = timed.flatMap((wait) => (wait.names.length > 0 ? wait.names : run.others));
    return { ...request, timeout, seconds: secondsTo(timed[0].deadline) };
  }
  if (!racing) return request;
  const timeout = (request.from ?? run.others).slice(0, 1);
  return { ...request, timeout, seconds: secondsTo(racing.when), unnamed_timeout: true };
}

function handOut(run, { from, label, values }) {
  const message = { from, label, values };
  const wait = [...run.waits].find((each) => hears(each, from) && (!each.only || each.only(message)));
  const handler = run.handlers.get(label);
  if (run.waits.delete(wait)) wait.resolve(message);
  else if (handler) begin(run, () => handler(message));
  return wait !== undefined || handler !== undefined;
}

async function fire(run, timer) {
  run.fired++;
  await run.timers.fire(timer);
}

async function listen(run, timer) {
  let racing = timer;
  let timed = [...run.waits].filter((wait) => wait.deadline !== undefined).sort((a, b) => a.deadline - b.deadline);
  if (run.isLive) {
    timed = timed.slice(0, 1).filter((wait) => !racing || wait.deadline < racing.when); // only the first can fire
    if (timed.length > 0) racing = undefined;
  } else if (racing && !run.hasArrivals) {
    timed = [];
  }
  let answer = ask(requestOf(run, timed, racing));
  while (answer.type === "message" && !handOut(run, answer)) answer = ask({ type: "defer" });
  if (answer.type === "timeout" && racing && (timed.length === 0 || choose(0, 1) === 1)) {
    await fire(run, racing);
    return;
  }
  if (answer.type === "timeout") {
    const wait = timed.find((each) => hears(each, answer.from));
    for (let next; racing && (next = run.timers.pending()[0])?.when < wait.deadline; await idleness()) {
      await fire(run, next);
    }
    run.waits.delete(wait);
    wait.reject(new Timeout(answer.from));
  }
  noteProgress(run);
}

/** Without arrivals a time-out loses a message, so there a sleep ends before the role waits. */
function step(run) {
  const pending = run.timers.pending();
  const [next] = pending;
  if (!next) return listen(run);
  if (run.waits.size === 0 && run.handlers.size === 0) return fire(run, next);
  const isRestless = run.isLive
    ? performance.now() - run.lastProgress > MOST_LIVE_MS_ASLEEP
    : run.fired >= MOST_TIMERS_IN_A_ROW;
  if (run.hasArrivals ? run.fired < MOST_RACES_IN_A_ROW : !next.isSleep) return listen(run, next);
  if (!isRestless) return fire(run, next);
  return listen(run, run.hasArrivals ? undefined : pending.find((timer) => !timer.isSleep));
}

/** A timer may still have something to send, unless it has lost its race. */
function isDone(run) {
  const hasTimers = run.timers.pending().some((timer) => !timer.isRaced) && run.fired < MOST_TIMERS_IN_A_ROW;
  return run.unfinished === 0 && run.handlers.size === 0 && !hasTimers;
}

/**
 * Calls `role({ role, roles, seed })` once for each run, until parley has no more. The waits of a run that is over are
 * never settled.
 */
function run(role) {
  return serve(role, async (start, setting) => {
    const timers = new Timers(setting.isLive);
    const own = (current = { ...setting, timers, waits: new Set(), handlers: new Map(), unfinished: 0 });
    noteProgress(own);
    begin(own, () => role(start));
    try {
      for (await idleness(); !isDone(own); await idleness()) await step(own);
    } finally {
      timers.clear();
    }
  });
}

module.exports = { Stop, Timeout, choose, off, on, receive, run, send, sendTyped };
