// The Bidder of auction.nuscr.
const { choose, receive, run, send } = require("parley");

run(() => {
  const budget = choose(100, 900);
  do {
    const [price] = receive("House").values;
    if (price >= budget) return send("House", "pass");
    send("House", "bid", Math.min(price + choose(1, 50), budget));
  } while (receive("House").label === "outbid");
});
