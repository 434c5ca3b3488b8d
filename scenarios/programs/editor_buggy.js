// The Editor of ../duplex.scr. It takes the next message for the response, though it may be a notice.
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
    next();
  }
  send("Server", "shutdown");
  while (!isQuiet) next();
});
