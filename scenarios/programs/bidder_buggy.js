// The Bidder of auction.nuscr. Its smallest raise is off by one.
const { choose, receive, run, send } = require("parley");

run(() => {
  const budget = choose(100, 900);
  do {
    const [price] = receive("House").values;
    if (price >= budget) return send("House", "pass");
    send("House", "bid", Math.min(price + choose(0, 49), budget));
  } while (receive("House").label === "outbid");
});
