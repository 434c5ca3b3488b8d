// Two tools on the official SDK, which comes from npm: @modelcontextprotocol/sdk and zod.
import { setTimeout as sleep } from "node:timers/promises";
import { McpServer } from "@modelcontextprotocol/sdk/server/mcp.js";
import { StdioServerTransport } from "@modelcontextprotocol/sdk/server/stdio.js";
import { z } from "zod";

const server = new McpServer({ name: "sums", version: "1.0.0" }, { capabilities: { logging: {} } });
const answer = (text) => ({ content: [{ type: "text", text }] });

server.registerTool("add", { inputSchema: { a: z.number(), b: z.number() } }, async ({ a, b }) => {
  await server.server.sendLoggingMessage({ level: "info", data: "adding" });
  return answer(String(a + b));
});

server.registerTool("count", { inputSchema: { steps: z.number() } }, async ({ steps }, { _meta, sendNotification }) => {
  for (let progress = 1; progress <= steps; progress += 1) {
    await sleep(1);
    await sendNotification({ method: "notifications/progress", params: { progressToken: _meta.progressToken, progress } });
  }
  return answer("done");
});

await server.connect(new StdioServerTransport());
