import type { Kafka } from "kafkajs";
import { vi } from "vitest";
import { SOON } from "./processes.js";

/** KRaft creates a topic in the background, and kafkajs takes "unknown topic" meanwhile as final. */
export async function createTopic(kafka: Kafka, topic: string): Promise<void> {
  const admin = kafka.admin();
  await admin.connect();
  try {
    await admin.createTopics({ topics: [{ topic }], waitForLeaders: false });
    await vi.waitFor(() => admin.fetchTopicOffsets(topic), SOON);
  } finally {
    await admin.disconnect();
  }
}
