// One of three HTTP services under the OpenTelemetry SDK. It tells its parent its port, and exports its last spans
// and ends when the parent lets go of it.
const { OTLPTraceExporter } = require("@opentelemetry/exporter-trace-otlp-http");
const { registerInstrumentations } = require("@opentelemetry/instrumentation");
const { HttpInstrumentation } = require("@opentelemetry/instrumentation-http");
const { resourceFromAttributes } = require("@opentelemetry/resources");
const { BatchSpanProcessor, NodeTracerProvider } = require("@opentelemetry/sdk-trace-node");
const { trace } = require("@opentelemetry/api");

const { name, collector, ports, clockOffset, shipsExpressAtOnce } = JSON.parse(process.argv[2]);
const trueNow = Date.now;
Date.now = () => trueNow() + clockOffset;

const exporter = new OTLPTraceExporter({ url: `http://127.0.0.1:${collector}/v1/traces` });
const provider = new NodeTracerProvider({
  resource: resourceFromAttributes({ "service.name": name }),
  spanProcessors: [new BatchSpanProcessor(exporter, { maxExportBatchSize: 16 })],
});
provider.register();
registerInstrumentations({ instrumentations: [new HttpInstrumentation()] });
const http = require("node:http");

const post = (port, path) => new Promise((resolve, reject) => {
  const answered = (response) => response.resume().on("end", () => resolve(response.statusCode));
  http.request({ host: "127.0.0.1", port, path, method: "POST" }, answered).on("error", reject).end();
});

const services = {
  async shop(query) {
    const payment = post(ports.payments, `/charge?cents=${query.get("cents")}`);
    if (shipsExpressAtOnce && query.has("express")) await Promise.all([payment, post(ports.shipping, "/ship")]);
    else if (await payment === 200) await post(ports.shipping, "/ship");
    return 200;
  },
  async payments(query) {
    await new Promise((resolve) => setTimeout(resolve, 20));
    return Number(query.get("cents")) % 3 === 0 ? 402 : 200;
  },
  shipping: () => 200,
};

const server = http.createServer(async (request, response) => {
  const { traceId } = trace.getActiveSpan().spanContext();
  response.writeHead(await services[name](new URL(request.url, "http://127.0.0.1").searchParams)).end(traceId);
});
server.listen(0, "127.0.0.1", () => process.send(server.address().port));
process.on("disconnect", () => server.close(() => provider.shutdown().finally(() => process.exit())));
