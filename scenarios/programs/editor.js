// The Editor of ../duplex.scr.
const { choose, receive, run, send } = require("parley");

run(() => {
  let isQuiet = false;
  function next() {
    const { label } = receive("Server");
    isQuiet ||= label === "quiet";
    return label;
  }

  for (let id = choose(0, 3); id > 0; id--) {
    send("Server", "request", id);
    while (next() !== "response");
  }
  send("Server", "shutdown");
  while (!isQuiet) next();
});
