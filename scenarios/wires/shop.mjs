// An ordinary HTTP service: node shop.mjs PORT PRICES_PORT STOCK_PORT [race|stale]. The last word plants a bug.
import { createServer } from "node:http";
import { setTimeout as sleep } from "node:timers/promises";

const [port, pricesPort, stockPort, bug] = process.argv.slice(2);
const patience = 50;

async function call(url, options) {
  return (await fetch(url, options)).json();
}

async function stockOf(item) {
  const ask = () => call(`http://127.0.0.1:${stockPort}/stock`, { method: "POST", body: JSON.stringify({ item }) });
  const first = ask();
  const answer = await Promise.race([first, sleep(patience)]);
  if (answer) return answer;
  const second = await ask();
  return bug === "stale" ? Promise.race([first, second]) : second;
}

async function offerFor(item) {
  let cents = 0;
  const pricing = call(`http://127.0.0.1:${pricesPort}/price?${new URLSearchParams({ item })}`)
    .then((price) => ({ cents } = price));
  const { units } = await stockOf(item);
  if (bug !== "race") await pricing;
  return { cents, units };
}

createServer(async (request, response) => {
  const offer = await offerFor(decodeURIComponent(request.url.slice("/offer/".length)));
  response.writeHead(200, { "Content-Type": "application/json" }).end(JSON.stringify(offer));
}).listen(port, "127.0.0.1");
