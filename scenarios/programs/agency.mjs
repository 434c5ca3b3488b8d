// The Agency of trip.scr, with promises.
import { Timeout, receive, run, send } from "parley/promises";

async function bookRoom() {
  for (const attempt of [1, 2, 3]) {
    send("Hotel", "ask", attempt);
    try {
      for (;;) {
        const [answers, cents] = (await receive("Hotel", { timeoutMs: 500 })).values;
        if (answers === attempt) return send("Hotel", "book", cents);
      }
    } catch (error) {
      if (!(error instanceof Timeout)) throw error;
    }
  }
  send("Hotel", "never_mind");
}

async function askFare() {
  send("Airline", "ask");
  return (await receive("Airline")).values[0];
}

run(async () => {
  await receive("User");
  const [, fare] = await Promise.all([bookRoom(), askFare()]);
  send("Airline", "book", fare);
  send("User", "done");
});
