// A proxy for Server-Sent Events that removes fields from each event. Version 3 of the parser runs on Node 20.
// An id is lost if its event has no `data` line.
import { compileJsonPath, Value } from "@dparval/core";
import { createParser, type EventSourceMessage } from "eventsource-parser";

const internal = compileJsonPath(["$.usage", "$..email"]);

/** Data that is not JSON cannot be redacted, and ends the stream. So list any markers here. */
function rewrite(data: string): string {
  if (data === "" || data === "[DONE]") return data;
  const value = Value.fromText(data);
  internal.remove(value);
  return value.text();
}

function format({ event, id, data }: EventSourceMessage): string {
  let text = event === undefined ? "" : `event: ${event}\n`;
  if (id !== undefined) text += `id: ${id}\n`;
  for (const line of rewrite(data).split("\n")) text += `data: ${line}\n`;
  return `${text}\n`;
}

function rewriteEvents(): TransformStream<string, string> {
  let output: TransformStreamDefaultController<string>;
  const parser = createParser({
    maxBufferSize: 1024 * 1024,
    onEvent: (message) => output.enqueue(format(message)),
    // Servers send comments to keep an idle connection open.
    onComment: (comment) => output.enqueue(`: ${comment}\n`),
    onRetry: (ms) => output.enqueue(`retry: ${ms}\n`),
    onError: (error) => {
      if (error.type === "max-buffer-size-exceeded") throw error;
    },
  });
  return new TransformStream({
    start: (controller) => {
      output = controller;
    },
    transform: (chunk) => parser.feed(chunk),
  });
}

export async function proxyEvents(request: Request, url: string) {
  const lastId = request.headers.get("last-event-id");
  const upstream = await fetch(url, {
    headers: lastId === null ? {} : { "last-event-id": lastId },
    signal: request.signal,
  });
  if (!upstream.ok || upstream.body === null) {
    await upstream.body?.cancel();
    // 204 tells the client to stop reconnecting.
    return new Response(null, { status: upstream.status === 204 ? 204 : 502 });
  }
  const body = upstream.body
    .pipeThrough(new TextDecoderStream())
    .pipeThrough(rewriteEvents())
    .pipeThrough(new TextEncoderStream());
  return new Response(body, {
    headers: {
      "content-type": "text/event-stream",
      "cache-control": "no-cache",
    },
  });
}
