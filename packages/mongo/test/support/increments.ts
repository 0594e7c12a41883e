// A process that counts up one document, and prints a line for each call.
import { MongoClient } from "mongodb";
import { MongoValues } from "../../src/index.js";

const [url, count] = process.argv.slice(2);
const client = new MongoClient(url, { appName: "increments", heartbeatFrequencyMS: 500 });
const values = new MongoValues(client.db("test").collection("counters"));
for (let call = 0; call < Number(count); call++) {
  const outcome = await values
    .update({ _id: 1 }, (counter) => counter.set("n", counter.path("n").asNumber() + 1))
    .then(
      () => "confirmed",
      (error) => error.name,
    );
  console.log(outcome);
}
await client.close();
