import type { Message } from "kafkajs";
import { forwarderProcess } from "./process.js";
import { range, rig, unique } from "./rig.js";

type Keyed = { key?: unknown; value: unknown };

function eventOf(n: number): Message {
  const value = n % 97 === 5 ? `{"n":${n}` : n % 41 === 7 ? null : `{"n":${n},"keep":${n % 5 !== 0}}`;
  return { key: `k${n % 10}`, partition: n % 2, value };
}

/** The values under each key, in order. */
export function byKey(messages: Keyed[]): Record<string, string[]> {
  const lists: Record<string, string[]> = {};
  for (const { key, value } of messages) {
    lists[String(key)] ??= [];
    lists[String(key)].push(String(value));
  }
  return lists;
}

/** Three topics and a group, for forwarder processes, and what must come out of the events fed to them. */
export async function pipeline(common: object) {
  const [input, output, dead] = await Promise.all([rig.topic(2), rig.topic(2), rig.topic()]);
  const groupId = unique();
  const events: Message[] = [];
  return {
    input,
    output,
    dead,
    groupId,
    async feed(count: number) {
      const messages = range(events.length, events.length + count).map(eventOf);
      events.push(...messages);
      await rig.producer.send({ topic: input, messages });
    },
    start: (own?: object) => forwarderProcess({ input, output, dead, groupId, ...common, ...own }),
    drained: () => rig.drained(input, groupId),
    results: () =>
      events
        .filter(({ value }) => value === null || String(value).endsWith("true}"))
        .map(({ key, value }) => ({ key, value: value && String(value).replace(',"keep":true', "") })),
    letters: () => events.filter(({ value }) => value !== null && !String(value).endsWith("}")),
  };
}

export type Pipeline = Awaited<ReturnType<typeof pipeline>>;
