// Takes over the `setTimeout` of a run, so that its timers can race with the messages and keep nothing from waiting.
"use strict";
const promises = require("node:timers/promises");
const { syncBuiltinESMExports } = require("node:module");

const real = { setTimeout, promise: promises.setTimeout, race: Promise.race };
const NEVER_MS = 2 ** 31 - 1;

/** The timers of one run. Each has a real handle, for `clearTimeout`, which runs out only where time is real. */
class Timers {
  #all = new Set();
  #fresh = [];
  #skipped = 0;

  constructor(isLive) {
    this.isLive = isLive;
  }

  now() {
    return this.isLive ? performance.now() : this.#skipped;
  }

  set(action, delay, isSleep) {
    const ms = delay >= 1 && delay <= NEVER_MS ? Number(delay) : 1;
    const handle = real.setTimeout(action, this.isLive ? ms : NEVER_MS).unref();
    const timer = { handle, action, isSleep, isHeld: true };
    const { refresh } = handle;
    const hold = (isHeld) => () => Object.assign(timer, { isHeld }).handle;
    Object.assign(handle, { ref: hold(true), unref: hold(false), hasRef: () => timer.isHeld });
    handle.refresh = () => {
      this.#all.add(Object.assign(timer, { when: this.now() + ms }));
      return refresh.call(handle);
    };
    this.#fresh.push(timer);
    return handle.refresh();
  }

  /** A sleep that is set together with a `Promise.race` is taken for its time-out. */
  noteRace() {
    for (const timer of this.#fresh) Object.assign(timer, { isSleep: false, isRaced: true });
  }

  /** Those that have yet to fire and are not `unref`ed, the next first. */
  pending() {
    this.#fresh = [];
    for (const timer of this.#all) if (timer.handle._destroyed) this.#all.delete(timer);
    return [...this.#all].filter((timer) => timer.isHeld).sort((a, b) => a.when - b.when);
  }

  async fire(timer) {
    if (this.isLive) return real.promise(timer.when - this.now() + 1);
    this.#all.delete(timer);
    this.#skipped = Math.max(this.#skipped, timer.when);
    // As a real timer, so that what the action throws is uncaught.
    return setImmediate(timer.action);
  }

  clear() {
    for (const { handle } of this.#all) clearTimeout(handle);
  }
}

/** `current()` gives the run's timers, or nothing outside a run. */
function takeOverTimers(current) {
  const isNative = (action) => Function.prototype.toString.call(action).includes("[native code]") && action.name === "";
  globalThis.setTimeout = (action, delay, ...values) =>
    current() && typeof action === "function"
      ? current().set(() => action(...values), delay, isNative(action))
      : real.setTimeout(action, delay, ...values);
  promises.setTimeout = (delay, value, options = {}) => {
    const { signal, ref = true } = options;
    if (!current() || !ref || signal?.aborted) return real.promise(delay, value, options);
    return new Promise((resolve) => {
      const handle = current().set(() => resolve(value), delay, true);
      signal?.addEventListener("abort", () => {
        clearTimeout(handle);
        resolve(real.promise(delay, value, options));
      });
    });
  };
  globalThis.setTimeout[Symbol.for("nodejs.util.promisify.custom")] = promises.setTimeout;
  Promise.race = function race(entrants) {
    current()?.noteRace();
    return real.race.call(this, entrants);
  };
  syncBuiltinESMExports();
}

module.exports = { Timers, takeOverTimers };
